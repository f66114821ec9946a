package describe

import (
	"fmt"
	"math"
	"strings"

	"github.com/atoll-opt/atoll/internal/problem/variable"
)

// Say adds a sentence about some names, if there are any.
func Say(sentences, names []string, format string) []string {
	if len(names) == 0 {
		return sentences
	}
	return append(sentences, fmt.Sprintf(format, SomeOf(names)))
}

// SomeOf lists the first few of some names, and counts the rest.
func SomeOf(names []string) string {
	const mostNamed = 5
	list := strings.Join(names[:min(len(names), mostNamed)], ", ")
	if len(names) > mostNamed {
		list += fmt.Sprintf(" and %d more", len(names)-mostNamed)
	}
	return list
}

// Bound returns "min" or "max" if x is on that bound, or as good as on it.
func Bound(v *variable.Variable, x float64) string {
	if end, on := NearEnd(v, x); on {
		return end
	}
	return ""
}

// NearEnd returns "min" or "max" if x is within a thousandth of the range of that
// bound, and whether it is also close by the bound's own size: 5 is near the end of
// [0, 1e6], but not on it. A variable with only two values is always on one, so that is not told.
func NearEnd(v *variable.Variable, x float64) (end string, on bool) {
	if IsText(v) || !v.Searched() || v.Count() == 2 {
		return "", false
	}
	low, high := v.Bounds()
	if v.Log() {
		low, high, x = math.Log(low), math.Log(high), math.Log(x)
	}
	end, bound := "min", low
	if high-x < x-low {
		end, bound = "max", high
	}
	reach := math.Abs(bound) / 10
	if bound == 0 {
		reach = 1e-3 // 0 has no size, so take the unit's
	}
	gap := math.Abs(x - bound)
	if gap > high/1000-low/1000 || v.Listed() && gap > 0 {
		return "", false
	}
	return end, v.Log() || gap <= reach
}
