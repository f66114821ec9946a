package finding

import (
	"fmt"

	"github.com/atoll-opt/atoll/internal/problem/variable"
	"github.com/atoll-opt/atoll/internal/view/describe"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// rangeAdvice says which ranges look too narrow, and which too wide.
func rangeAdvice(job *atollv1.Job, s *atollv1.JobSpec, idle []bool) (advice []string) {
	var onBound, endOfList, tiny, needLog, needNarrower []string
	x := job.GetBest().GetX()
	inactive := describe.Inactive(s, x)
	for i, v := range variable.All(s.GetVariables()[:min(len(x), len(s.GetVariables()))]) {
		if inactive[i] || idle[i] {
			continue
		}
		name := describe.Short(v.Name(), 40)
		low, high := v.Bounds()
		placed := fmt.Sprintf("%s (%s in [%s, %s])", name, describe.Rounded(x[i]), describe.Rounded(low), describe.Rounded(high))
		switch end, on := describe.NearEnd(v, x[i]); {
		case on && v.Listed():
			endOfList = append(endOfList, fmt.Sprintf("%s (the %s)", name, map[string]string{"min": "smallest", "max": "largest"}[end]))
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
	advice = describe.Say(advice, onBound, "The "+point+" point is on a bound of %s. If the range can be wider, a better point may lie beyond it.")
	advice = describe.Say(advice, endOfList, "The "+point+" point is at an end of the list of %s. If the list can be longer, a better point may lie beyond it.")
	advice = describe.Say(advice, tiny, "If values as small as that of %s matter, use "+logScale)
	advice = describe.Say(advice, needLog, tooWide+"Use "+logScale)
	return describe.Say(advice, needNarrower, tooWide+"Use a narrower range.")
}
