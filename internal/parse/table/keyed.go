package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

// timeName fits the loose name of a column that gives time as a number.
var timeName = lazy.Regexp(`time|^(?:t|date|zeit|temps|tiempo|doy|(?:step|second|sec|minute|hour|day|week|month|year)s?)$`)

// Keyed is a table whose rows are known by their keys in some columns. One of these, the axis,
// may place the rows on a line: it is the first that has dates, or else numbers under a name
// such as "time", or else any numbers. It is safe for concurrent use.
type Keyed struct {
	*Table
	// Axis is the place of that column among the keys, or -1. Times says that it has dates.
	Axis  int
	Times bool

	period Period // that each date stands for, if any
	keys   []*keys
	levels []int // places of the keys, in the order in which they are matched: the axis is last
}

// Keyed reads columns of keys. Whether 01/02/2024 has its day or its month
// first is decided by the column's other dates; if none tells, that is an error.
func (t *Table) Keyed(columns ...int) (*Keyed, error) {
	k, best := &Keyed{Table: t, Axis: -1}, 0
	for place, col := range columns {
		var order dateOrder
		order.see(t, col)
		column, err := readKeys(t, col, &order)
		if err != nil {
			return nil, err
		}
		if t.yearAdded && order.undecided() {
			k.Table = t.withNote(noteMonthFirst)
		}
		if claim := column.claimToAxis(); claim > best {
			k.Axis, k.Times, best = place, claim == hasDates, claim
		}
		k.keys, k.levels = append(k.keys, column), append(k.levels, place)
	}
	if k.Axis >= 0 {
		k.levels = append(slices.Delete(k.levels, k.Axis, k.Axis+1), k.Axis)
	}
	return k, nil
}

// How strong a column's claim is to be the axis.
const (
	hasText = iota
	hasNumbers
	hasTimeAsNumbers
	hasDates
)

func (k *keys) claimToAxis() int {
	var filled, numbers, dates int
	for row := range k.table.Len() {
		if k.text(row) != "" {
			filled++
		}
		if k.moment(row).valid {
			dates++
		}
		if !math.IsNaN(k.number(row)) {
			numbers++
		}
	}
	switch {
	case 2*dates > filled && dates >= numbers:
		return hasDates
	case 2*numbers <= filled:
		return hasText
	case timeName().MatchString(looseName(k.name())):
		return hasTimeAsNumbers
	}
	return hasNumbers
}

// Key returns a row's keys as they are written.
func (k *Keyed) Key(row int) []string {
	cells := make([]string, len(k.keys))
	for place, column := range k.keys {
		cells[place] = column.text(row)
	}
	return cells
}

// Position returns a row's number on the axis, or its time in seconds since 1970 UTC. It is NaN if it has none.
func (k *Keyed) Position(row int) float64 {
	if k.Axis < 0 {
		return math.NaN()
	}
	return k.keys[k.Axis].position(row, k.Times)
}

// ErrNoAxis is the error for a use of the axis where there is none.
var ErrNoAxis = errors.New("no key column has numbers or dates")

// Compare returns a function that tells whether a row is before (-1), at (0) or after (1) a limit
// on the axis. A day or a month takes in all its times, and a limit without a zone has that of the row.
func (k *Keyed) Compare(limit string) (func(row int) (int, error), error) {
	if k.Axis < 0 {
		return nil, ErrNoAxis
	}
	axis := k.keys[k.Axis]
	low, high, zoned, err := k.span(limit)
	if err != nil {
		return nil, fmt.Errorf("%w, and column %s has keys such as %s", err, text.Quote(axis.name()), text.Quote(axis.text(0)))
	}
	return func(row int) (int, error) {
		x := k.Position(row)
		if k.Times && !zoned {
			x += 60 * float64(axis.moment(row).offset)
		}
		if math.IsNaN(x) {
			return 0, k.CellError(row, axis.col, fmt.Errorf("%s cannot be compared with %s", text.Quote(axis.text(row)), text.Quote(limit)))
		}
		if nearest := min(max(x, low), high); math.Abs(x-nearest) > 1e-14*math.Abs(x) { // 0.1 + 0.2 is at 0.3.
			return cmp.Compare(x, nearest), nil
		}
		return 0, nil
	}, nil
}

// span returns the first and last positions that a limit stands for.
func (k *Keyed) span(limit string) (low, high float64, zoned bool, err error) {
	if !k.Times {
		if low, err = number.Parse(limit); err != nil || math.IsNaN(low) {
			return 0, 0, false, fmt.Errorf("%s is not a number", text.Quote(limit))
		}
		return low, low, false, nil
	}
	d, isDate := parseDate(limit)
	first, exists := d.instant(d.month > 12)
	if !isDate || !exists || d.eitherOrder && d.day != d.month && max(d.day, d.month) <= 12 {
		return 0, 0, false, fmt.Errorf("%s is not a date that can be read in just one way, as 2024-03-15 can", text.Quote(limit))
	}
	last := first
	switch {
	case d.clock != 0 || strings.Contains(limit, ":"):
	case isMonth(limit):
		last = first.AddDate(0, 1, 0).Add(-time.Millisecond)
	default:
		last = first.AddDate(0, 0, 1).Add(-time.Millisecond)
	}
	return float64(first.UnixMicro()) / 1e6, float64(last.UnixMicro()) / 1e6, d.zoned, nil
}
