package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

// keys is a column that identifies rows, by number, date or text.
type keys struct {
	table *Table
	col   int

	// By row, and nil if the column has none. 20240131 is both a number and a date.
	numbers []float64 // NaN for what is no number
	moments []moment
}

// A moment is a date in few bytes.
type moment struct {
	seconds      int64
	nanoseconds  int32
	offset       int16 // minutes east of UTC
	zoned, valid bool
}

func (m moment) compare(other moment) int {
	return cmp.Or(cmp.Compare(m.seconds, other.seconds), cmp.Compare(m.nanoseconds, other.nanoseconds))
}

// readKeys reads a column, whose dates order has seen.
func readKeys(t *Table, col int, order *dateOrder) (*keys, error) {
	k := &keys{table: t, col: col}
	var err error
	monthFirst := order.monthFirst.table != nil || t.yearAdded && order.undecided()
	if !t.yearAdded || !order.undecided() {
		err = order.check(col)
	}
	for row := 0; row < t.Len() && err == nil; row++ {
		err = k.read(row, monthFirst)
	}
	return k, err
}

func (k *keys) name() string { return k.table.names[k.col] }

// position places a key on a line of times, in seconds, or of numbers. It is NaN if the key is not of that kind.
func (k *keys) position(row int, times bool) float64 {
	if !times {
		return k.number(row)
	}
	if m := k.moment(row); m.valid {
		return float64(m.seconds) + float64(m.nanoseconds)/1e9
	}
	return math.NaN()
}

func (k *keys) text(row int) string { return k.table.Text(row, k.col) }

func (k *keys) number(row int) float64 {
	if k.numbers == nil {
		return math.NaN()
	}
	return k.numbers[row]
}

func (k *keys) moment(row int) moment {
	if k.moments == nil {
		return moment{}
	}
	return k.moments[row]
}

func (k *keys) read(row int, monthFirst bool) error {
	if err := k.table.Check(row); err != nil {
		return err
	}
	cell, rows := k.text(row), k.table.Len()
	x, err := k.readNumber(row)
	if err != nil {
		return err
	}
	isNumber := !math.IsNaN(x) && !math.IsInf(x, 0)
	if isNumber {
		if k.numbers == nil {
			k.numbers = slices.Repeat([]float64{math.NaN()}, rows)
		}
		k.numbers[row] = x
		if x < 1e7 || !compactDate().MatchString(cell) {
			return nil
		}
	}
	d, isDate := parseDate(cell)
	if at, exists := d.instant(monthFirst); isDate && exists {
		if k.moments == nil {
			k.moments = make([]moment, rows)
		}
		k.moments[row] = moment{at.Unix(), int32(at.Nanosecond()), int16(d.offset / time.Minute), d.zoned, true}
	}
	return nil
}

// readNumber gives NaN for a key that is no number, and an error only for one that may be either of two.
func (k *keys) readNumber(row int) (float64, error) {
	if _, isDate := parsePlainDate(k.text(row)); isDate || strings.Contains(k.text(row), ":") { // Refusing these is slow.
		return math.NaN(), nil
	}
	x, err := k.table.Number(row, k.col)
	if err != nil && !errors.Is(err, number.ErrAmbiguous) {
		return math.NaN(), nil
	}
	return x, err
}

// dateOrder has the first date of each kind in a column. They decide whether 01/02/2024 has its day or its month first.
type dateOrder struct{ dayFirst, monthFirst, unsure row }

func (o *dateOrder) see(t *Table, col int) {
	for at := range t.Len() {
		cell, kind := t.Text(at, col), &o.unsure
		if mark := strings.IndexAny(cell, "/-"); mark < 1 || mark == 4 && isValue(cell) || !strings.ContainsAny(cell[mark+1:], "/-.") {
			continue // It has its year first, or has not three parts.
		}
		switch d, isDate := parseDate(cell); {
		case !isDate || !d.eitherOrder || d.day == d.month || min(d.day, d.month) > 12:
			continue
		case d.day > 12:
			kind = &o.dayFirst
		case d.month > 12:
			kind = &o.monthFirst
		}
		if kind.table == nil {
			*kind = row{t, at}.detached()
		}
	}
}

func (o *dateOrder) undecided() bool {
	return o.unsure.table != nil && o.dayFirst.table == nil && o.monthFirst.table == nil
}

func (o *dateOrder) check(col int) error {
	const fix = "write dates as YYYY-MM-DD"
	switch day, month := o.dayFirst, o.monthFirst; {
	case day.table != nil && month.table != nil:
		return month.table.CellError(month.at, col, fmt.Errorf("%s has its month first, but %s on line %d has its day first; %s",
			text.Quote(month.text(col)), text.Quote(day.text(col)), day.line(), fix))
	case o.undecided():
		return o.unsure.table.CellError(o.unsure.at, col, fmt.Errorf("%s is ambiguous: no date in the column shows whether the day or the month is first; %s",
			text.Quote(o.unsure.text(col)), fix))
	}
	return nil
}

// position places a key on a line, or is NaN if it is neither a number nor a date.
func position(key string) float64 {
	if x, err := number.DecimalPoint.Parse(key); err == nil {
		return x
	}
	if d, isDate := parseDate(key); isDate {
		at, _ := d.instant(d.month > 12)
		return float64(at.UnixMilli())
	}
	return math.NaN()
}
