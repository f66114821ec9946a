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

// Keys is a column that identifies rows, by number, date or text. It is safe for concurrent use.
type Keys struct {
	table *Table
	col   int

	// By row, and nil if the column has none. 20240131 is both a number and a date.
	numbers []float64 // NaN for what is no number
	moments []moment

	byNumber, byMoment []int32 // rows, in rising order
	byText             map[string][]int32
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

// Keys reads a column of keys. Whether 01/02/2024 has its day or its month
// first is decided by the column's other dates; if none tells, that is an error.
func (t *Table) Keys(col int) (*Keys, error) {
	k := &Keys{table: t, col: col, byText: map[string][]int32{}}
	monthFirst, err := k.monthFirst()
	for row := 0; row < t.Len() && err == nil; row++ {
		err = k.read(row, monthFirst)
	}
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(k.byNumber, func(a, b int32) int { return cmp.Compare(k.numbers[a], k.numbers[b]) })
	slices.SortStableFunc(k.byMoment, func(a, b int32) int { return k.moments[a].compare(k.moments[b]) })
	return k, nil
}

func (k *Keys) text(row int) string { return k.table.Text(row, k.col) }

func (k *Keys) number(row int) float64 {
	if k.numbers == nil {
		return math.NaN()
	}
	return k.numbers[row]
}

func (k *Keys) moment(row int) moment {
	if k.moments == nil {
		return moment{}
	}
	return k.moments[row]
}

func (k *Keys) read(row int, monthFirst bool) error {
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
			k.numbers, k.byNumber = slices.Repeat([]float64{math.NaN()}, rows), make([]int32, 0, rows)
		}
		k.numbers[row], k.byNumber = x, append(k.byNumber, int32(row))
		if x < 1e7 || !compactDate.MatchString(cell) {
			return nil
		}
	}
	d, isDate := parseDate(cell)
	if at, exists := d.instant(monthFirst); isDate && exists {
		if k.moments == nil {
			k.moments, k.byMoment = make([]moment, rows), make([]int32, 0, rows)
		}
		k.moments[row] = moment{at.Unix(), int32(at.Nanosecond()), int16(d.offset / time.Minute), d.zoned, true}
		k.byMoment = append(k.byMoment, int32(row))
	} else if folded := text.Fold(cell); !isNumber && folded != "" {
		k.byText[folded] = append(k.byText[folded], int32(row))
	}
	return nil
}

// readNumber gives NaN for a key that is no number, and an error only for one that may be either of two.
func (k *Keys) readNumber(row int) (float64, error) {
	if _, isDate := parsePlainDate(k.text(row)); isDate || strings.Contains(k.text(row), ":") { // Refusing these is slow.
		return math.NaN(), nil
	}
	x, err := k.table.Number(row, k.col)
	if err != nil && !errors.Is(err, number.ErrAmbiguous) {
		return math.NaN(), nil
	}
	return x, err
}

func (k *Keys) monthFirst() (bool, error) {
	dayFirst, monthFirst, unsure := -1, -1, -1 // a row of each kind
	for row := k.table.Len() - 1; row >= 0; row-- {
		cell := k.text(row)
		if mark := strings.IndexAny(cell, "/-"); mark < 1 || mark == 4 && isValue(cell) || !strings.ContainsAny(cell[mark+1:], "/-.") {
			continue // It has its year first, or has not three parts.
		}
		switch d, isDate := parseDate(cell); {
		case !isDate || !d.eitherOrder || d.day == d.month || min(d.day, d.month) > 12:
		case d.day > 12:
			dayFirst = row
		case d.month > 12:
			monthFirst = row
		default:
			unsure = row
		}
	}
	const fix = "write dates as YYYY-MM-DD"
	switch {
	case dayFirst >= 0 && monthFirst >= 0:
		return false, k.table.CellError(monthFirst, k.col, fmt.Errorf("%s has its month first, but %s on line %d has its day first; %s",
			text.Quote(k.text(monthFirst)), text.Quote(k.text(dayFirst)), k.table.Line(dayFirst), fix))
	case dayFirst < 0 && monthFirst < 0 && unsure >= 0:
		return false, k.table.CellError(unsure, k.col, fmt.Errorf("%s is ambiguous: no date in the column shows whether the day or the month is first; %s",
			text.Quote(k.text(unsure)), fix))
	}
	return monthFirst >= 0, nil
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
