package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/atoll-opt/atoll/internal/parse/text"
)

// Two numbers are one key when they differ by rounding alone: by single
// precision's error at most, and by far less than one key does from the next.
const (
	roundingShare = 1e-6
	spacingShare  = 1e-2
)

// An index finds some of a column's rows by their keys.
type index struct {
	*keys
	byNumber, byMoment []int32 // in rising order, and else in the table's
	byText             map[string][]int32
}

func (k *keys) index(rows []int32) *index {
	x := &index{keys: k}
	for _, row := range rows {
		isNumber, isDate := !math.IsNaN(k.number(int(row))), k.moment(int(row)).valid
		if isNumber {
			x.byNumber = append(x.byNumber, row)
		}
		if isDate {
			x.byMoment = append(x.byMoment, row)
		}
		if !isNumber && !isDate {
			if x.byText == nil {
				x.byText = map[string][]int32{}
			}
			folded := text.Fold(k.text(int(row)))
			x.byText[folded] = append(x.byText[folded], row)
		}
	}
	slices.SortStableFunc(x.byNumber, func(a, b int32) int { return cmp.Compare(k.numbers[a], k.numbers[b]) })
	slices.SortStableFunc(x.byMoment, func(a, b int32) int { return k.moments[a].compare(k.moments[b]) })
	return x
}

// find returns, in order, the rows that have the key of other's row. Numbers match
// within rounding, dates across spellings, and text blind to case and spaces.
func (k *index) find(other *keys, row int) ([]int32, error) {
	rows := k.matches(other, row)
	if len(rows) == 0 {
		return nil, nil
	}
	// Labels such as 1.1 and 1.10, or a and A, differ as text.
	differs := func(r int32) bool { return k.text(int(r)) != other.text(row) }
	if len(rows) > 1 && slices.ContainsFunc(rows, differs) {
		if exact := slices.DeleteFunc(slices.Clone(rows), differs); len(exact) > 0 {
			rows = exact
		}
	}
	return rows, k.checkZones(int(rows[0]), other, row)
}

func (k *keys) checkZones(own int, other *keys, row int) error {
	if a, b := k.moment(own), other.moment(row); a.zoned != b.zoned && a.offset != b.offset {
		return fmt.Errorf("%s is ambiguous beside %s: only one has a time zone; give it in both tables or in neither",
			text.Quote(other.text(row)), text.Quote(k.text(own)))
	}
	return nil
}

func (k *index) matches(other *keys, row int) []int32 {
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

// near returns the rows whose number is the nearest to x, if that is x but for rounding.
func (k *index) near(x float64) []int32 {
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

// roundingMargin is more than the distance from a span of keys to any number that one of them matches.
func roundingMargin(low, high float64) float64 {
	return 3*roundingShare*max(-low, high) + math.SmallestNonzeroFloat64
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
