package describe

import (
	"fmt"
	"math"
	"strings"

	"github.com/atoll-opt/atoll/internal/problem/variable"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// rangeAdvice says which ranges look too narrow, and which too wide.
func rangeAdvice(job *atollv1.Job, s *atollv1.JobSpec) (advice []string) {
	var onBound, tiny, needLog, needNarrower []string
	x := job.GetBest().GetX()
	inactive := Inactive(s, x)
	for i, v := range variable.All(s.GetVariables()[:min(len(x), len(s.GetVariables()))]) {
		if inactive[i] {
			continue
		}
		name := Short(v.Name(), 40)
		low, high := v.Bounds()
		placed := fmt.Sprintf("%s (%s in [%s, %s])", name, Rounded(x[i]), Rounded(low), Rounded(high))
		switch end, on := nearEnd(v, x[i]); {
		case on:
			onBound = append(onBound, fmt.Sprintf("%s (%s)", name, end))
			// Next to 0, nothing tells a small optimum from a search that is closing in on the bound.
			if end == "min" && low == 0 && x[i] > 1e-9*high {
				tiny = append(tiny, placed)
			}
		case end == "min" && low >= 0:
			needLog = append(needLog, placed)
		case end != "":
			needNarrower = append(needNarrower, placed)
		}
	}
	const (
		tooWide  = "The best value of %s lies within a thousandth of its range from one end, where the search can hardly resolve it. "
		logScale = "a log scale (`scale: log`, with a `min` above 0) or a narrower range."
	)
	point := "best"
	if job.GetFrontSize() > 0 {
		point = "balanced"
	}
	advice = say(advice, onBound, "The "+point+" point is on a bound of %s. If the range can be wider, a better point may lie beyond it.")
	advice = say(advice, tiny, "If values as small as that of %s matter, use "+logScale)
	advice = say(advice, needLog, tooWide+"Use "+logScale)
	return say(advice, needNarrower, tooWide+"Use a narrower range.")
}

// say adds a sentence about some names, if there are any.
func say(sentences, names []string, format string) []string {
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
	if end, on := nearEnd(v, x); on {
		return end
	}
	return ""
}

// nearEnd returns "min" or "max" if x is within a thousandth of the range of that
// bound, and whether it is also close by the bound's own size: 5 is near the end of
// [0, 1e6], but not on it. A variable with only two values is always on one, so that is not told.
func nearEnd(v *variable.Variable, x float64) (end string, on bool) {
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
