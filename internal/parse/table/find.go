package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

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

// Find returns the one row of k that has the key of other's row. Numbers match
// within rounding, dates across spellings, and text blind to case and spaces.
// The error quotes the key, and any line in it is one of k's table.
func (k *Keys) Find(other *Keys, row int) (int, error) {
	rows, cell := k.matches(other, row), other.text(row)
	if len(rows) > 1 { // Labels such as 1.1 and 1.10, or a and A, differ as text.
		if exact := slices.DeleteFunc(slices.Clone(rows), func(r int32) bool { return k.text(int(r)) != cell }); len(exact) == 1 {
			rows = exact
		}
	}
	name := k.table.names[k.col]
	switch {
	case len(rows) == 0:
		return 0, fmt.Errorf("%w has %s in column %s%s", ErrNoRow, text.Quote(cell), text.Quote(name), k.whyNot(other, row))
	case len(rows) > 1:
		return 0, fmt.Errorf("lines %d and %d both have %s in column %s",
			k.table.Line(int(rows[0])), k.table.Line(int(rows[1])), text.Quote(cell), text.Quote(name))
	}
	found := int(rows[0])
	if a, b := k.moment(found), other.moment(row); a.zoned != b.zoned && a.offset != b.offset {
		return 0, fmt.Errorf("%s is ambiguous beside %s: only one has a time zone; give it in both tables or in neither",
			text.Quote(cell), text.Quote(k.text(found)))
	}
	return found, nil
}

// matches returns, in order, all the rows that have the key of other's row.
func (k *Keys) matches(other *Keys, row int) []int32 {
	when, x := other.moment(row), other.number(row)
	if when.valid {
		if rows := equalRange(k.byMoment, func(r int32) int { return k.moments[r].compare(when) }); len(rows) > 0 || math.IsNaN(x) {
			return rows
		}
	}
	if !math.IsNaN(x) {
		return k.near(x)
	}
	return k.byText[text.Fold(other.text(row))]
}

// equalRange returns the part of sorted for which compare gives 0.
func equalRange(sorted []int32, compare func(row int32) int) []int32 {
	first := sort.Search(len(sorted), func(i int) bool { return compare(sorted[i]) >= 0 })
	end := first
	for end < len(sorted) && compare(sorted[end]) == 0 {
		end++
	}
	return sorted[first:end]
}

// whyNot helps to see why the key of other's row was not found.
func (k *Keys) whyNot(other *Keys, row int) string {
	if k.table.Len() == 0 {
		return ", which is empty"
	}
	span := fmt.Sprintf(", which runs from %s to %s", text.Quote(k.text(0)), text.Quote(k.text(k.table.Len()-1)))
	isDate, isNumber := other.moment(row).valid, !math.IsNaN(other.number(row))
	if k.moment(0).valid != isDate && math.IsNaN(k.number(0)) == isNumber {
		return span + "; one table has dates and the other numbers, so write both as dates"
	}
	if doubt := cmp.Or(other.table.doubt, k.table.doubt); doubt != "" && !isNumber && !isDate {
		return span + "; " + doubt
	}
	return span
}

// near returns the rows whose number is the nearest to x, if that is x but for rounding.
func (k *Keys) near(x float64) []int32 {
	if len(k.byNumber) == 0 {
		return nil
	}
	at := func(i int) float64 { return k.numbers[k.byNumber[i]] }
	search := func(x float64) int { return sort.Search(len(k.byNumber), func(i int) bool { return at(i) >= x }) }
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
