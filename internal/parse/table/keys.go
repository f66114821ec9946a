package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

// ErrNoRow is wrapped by the error for a key that no row has.
var ErrNoRow = errors.New("no row")

// Two numbers are one key when they differ by rounding alone: by single
// precision's error at most, and by far less than one key does from the next.
const (
	roundingShare = 1e-6
	spacingShare  = 1e-2
)

// Keys is a column that identifies rows, by number, date or text. It is safe for concurrent use.
type Keys struct {
	table    *Table
	col      int
	keys     []key // by row
	byText   map[string][]int
	byMoment map[time.Time][]int
	byNumber []int // rows, in rising order of their number
}

type key struct {
	isNumber, isDate bool // 20240131 is both
	number           float64
	date             date
	moment           time.Time
}

// Keys reads a column of keys. Whether 01/02/2024 has its day or its month
// first is decided by the column's other dates; if none tells, that is an error.
func (t *Table) Keys(col int) (*Keys, error) {
	k := &Keys{table: t, col: col, keys: make([]key, t.Len()), byText: map[string][]int{}, byMoment: map[time.Time][]int{}}
	for row := range k.keys {
		if err := k.read(row); err != nil {
			return nil, err
		}
	}
	monthFirst, err := k.monthFirst()
	if err != nil {
		return nil, err
	}
	for row := range k.keys {
		k.index(row, monthFirst)
	}
	slices.SortStableFunc(k.byNumber, func(a, b int) int { return cmp.Compare(k.keys[a].number, k.keys[b].number) })
	return k, nil
}

func (k *Keys) text(row int) string { return k.table.Text(row, k.col) }

func (k *Keys) read(row int) error {
	if err := k.table.Check(row); err != nil {
		return err
	}
	key, cell := &k.keys[row], k.text(row)
	x, err := k.table.Number(row, k.col)
	if errors.Is(err, number.ErrAmbiguous) {
		return err
	}
	key.number, key.isNumber = x, err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
	if !key.isNumber || x >= 1e7 && compactDate.MatchString(cell) {
		key.date, key.isDate = parseDate(cell)
	}
	return nil
}

func (k *Keys) monthFirst() (bool, error) {
	dayFirst, monthFirst, unsure := -1, -1, -1 // a row of each kind
	for row, key := range slices.Backward(k.keys) {
		switch d := key.date; {
		case !key.isDate || !d.eitherOrder || d.day == d.month || min(d.day, d.month) > 12:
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

func (k *Keys) index(row int, monthFirst bool) {
	key := &k.keys[row]
	if key.isDate {
		key.moment, key.isDate = key.date.instant(monthFirst)
	}
	if key.isDate {
		k.byMoment[key.moment] = append(k.byMoment[key.moment], row)
	}
	if key.isNumber {
		k.byNumber = append(k.byNumber, row)
	} else if folded := text.Fold(k.text(row)); folded != "" {
		k.byText[folded] = append(k.byText[folded], row)
	}
}

// Find returns the one row of k that has the key of other's row. Numbers match
// within rounding, dates across spellings, and text blind to case and spaces.
// The error quotes the key, and any line in it is one of k's table.
func (k *Keys) Find(other *Keys, row int) (int, error) {
	want, cell := other.keys[row], other.text(row)
	var rows []int
	if want.isDate {
		rows = k.byMoment[want.moment]
	}
	if len(rows) == 0 && want.isNumber {
		rows = k.near(want.number)
	}
	if !want.isDate && !want.isNumber {
		rows = k.byText[text.Fold(cell)]
	}
	if len(rows) > 1 { // Labels such as 1.1 and 1.10, or a and A, differ as text.
		if exact := slices.DeleteFunc(slices.Clone(rows), func(r int) bool { return k.text(r) != cell }); len(exact) == 1 {
			rows = exact
		}
	}
	name := text.Quote(k.table.names[k.col])
	switch {
	case len(rows) == 0:
		return 0, fmt.Errorf("%w has %s in column %s%s", ErrNoRow, text.Quote(cell), name, k.contents(want))
	case len(rows) > 1:
		return 0, fmt.Errorf("lines %d and %d both have %s in column %s", k.table.Line(rows[0]), k.table.Line(rows[1]), text.Quote(cell), name)
	}
	if found := k.keys[rows[0]].date; found.zoned != want.date.zoned && found.offset != want.date.offset {
		return 0, fmt.Errorf("%s is ambiguous beside %s: only one has a time zone; give it in both tables or in neither",
			text.Quote(cell), text.Quote(k.text(rows[0])))
	}
	return rows[0], nil
}

// contents helps to see why a key was not found.
func (k *Keys) contents(want key) string {
	if len(k.keys) == 0 {
		return ", which is empty"
	}
	span := fmt.Sprintf(", which runs from %s to %s", text.Quote(k.text(0)), text.Quote(k.text(len(k.keys)-1)))
	if first := k.keys[0]; first.isDate != want.isDate && first.isNumber != want.isNumber {
		return span + "; one table has dates and the other numbers, so write both as dates"
	}
	return span
}

// near returns the rows whose number is the nearest to x, if that is x but for rounding.
func (k *Keys) near(x float64) []int {
	if len(k.byNumber) == 0 {
		return nil
	}
	at := func(i int) float64 { return k.keys[k.byNumber[i]].number }
	search := func(x float64) int {
		i, _ := slices.BinarySearchFunc(k.byNumber, x, func(row int, x float64) int { return cmp.Compare(k.keys[row].number, x) })
		return i
	}
	i := search(x)
	if i == len(k.byNumber) || i > 0 && x-at(i-1) < at(i)-x {
		i--
	}
	nearest := at(i)
	first, end := search(nearest), search(math.Nextafter(nearest, math.Inf(1)))
	spacing := math.Inf(1)
	if first > 0 {
		spacing = nearest - at(first-1)
	}
	if end < len(k.byNumber) {
		spacing = min(spacing, at(end)-nearest)
	}
	if !withinRounding(x, nearest, spacing) {
		return nil
	}
	return k.byNumber[first:end]
}

func withinRounding(a, b, spacing float64) bool {
	if a == math.Trunc(a) && b == math.Trunc(b) {
		return a == b
	}
	size := max(math.Abs(a), math.Abs(b))
	if (a == 0 || b == 0) && !math.IsInf(spacing, 0) {
		size = spacing // Steps that sum to nearly zero err in proportion to the step.
	}
	return math.Abs(a-b) <= min(roundingShare*size, spacingShare*spacing)
}
