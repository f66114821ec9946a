package variable

import (
	"math"
	"strconv"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

// choiceForms are the ways in which a text may name a choice, closest first.
// The last undoes a spreadsheet, which turns 1.10 into 1.1 or 1,1.
var choiceForms = []func(string) string{
	func(s string) string { return s },
	text.Trim,
	text.Fold,
	func(s string) string {
		if x, err := number.DecimalPoint.Parse(s); err == nil && !math.IsNaN(x) {
			return strconv.FormatFloat(x, 'g', -1, 64)
		}
		return s
	},
}

// A choiceIndex has a map for each form, from text to the choice, or to -1 if several share it.
type choiceIndex []map[string]int

func newChoiceIndex(choices []string) (index choiceIndex) {
	for _, form := range choiceForms {
		positions := map[string]int{}
		for i, choice := range choices {
			if _, shared := positions[form(choice)]; shared {
				i = -1
			}
			positions[form(choice)] = i
		}
		index = append(index, positions)
	}
	return index
}

// find returns the position of the one choice that s names.
func (index choiceIndex) find(s string) (position int, found bool) {
	for i, form := range choiceForms {
		if position, found = index[i][form(s)]; found {
			return position, position >= 0
		}
	}
	return 0, false
}
