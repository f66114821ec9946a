package describe

import (
	"fmt"
	"math"
	"slices"
	"strings"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Advice says what the user might do next. It is empty when all looks well.
// Whoever has the job's history may know that it has levelled off, in spite of a late gain.
func Advice(job *atollv1.Job, s *atollv1.JobSpec, levelledOff bool) []string {
	all := []string{failureAdvice(job), feasibilityAdvice(job), boundAdvice(job, s)}
	if !levelledOff {
		all = append(all, budgetAdvice(job))
	}
	return slices.DeleteFunc(all, func(advice string) bool { return advice == "" })
}

func failureAdvice(job *atollv1.Job) string {
	if len(job.GetFailures()) == 0 || job.GetEvaluations() == 0 {
		return ""
	}
	commonest := job.GetFailures()[0]
	share := float64(commonest.GetCount()) / float64(job.GetEvaluations())
	if share < 0.1 || commonest.GetCount() < 3 && share < 1 {
		return ""
	}
	remedy := "Mend that, or narrow the ranges to where the simulator works."
	switch cause := strings.ToLower(commonest.GetCause()); {
	case strings.Contains(cause, "timeout"), strings.Contains(cause, "timed out"):
		remedy = "If they only need longer, raise `objective.timeout`."
	case job.GetBest() == nil:
		remedy = "`atoll check` on the job file shows all that one evaluation does."
	}
	return fmt.Sprintf("%s of the evaluations failed with one cause: %s. %s",
		Percent(min(share, 1)), strings.TrimRight(Short(commonest.GetCause(), 120), "."), remedy)
}

func feasibilityAdvice(job *atollv1.Job) string {
	switch best := job.GetBest(); {
	case best == nil:
		return ""
	case !best.GetFeasible():
		return "No point has met every constraint. Check that they can all hold, " +
			"widen the ranges, or give a feasible point as `start` values."
	case math.IsInf(best.GetValue(), 0):
		return "The best value is infinite. Check the simulator for an overflow or a division by zero."
	}
	return ""
}

func boundAdvice(job *atollv1.Job, s *atollv1.JobSpec) string {
	const mostNamed = 5
	var names []string
	x := job.GetBest().GetX()
	for i, v := range s.GetVariables()[:min(len(x), len(s.GetVariables()))] {
		if bound := Bound(v, x[i]); bound != "" {
			names = append(names, fmt.Sprintf("%s (%s)", Short(v.GetName(), 40), bound))
		}
	}
	if len(names) == 0 {
		return ""
	}
	list := strings.Join(names[:min(len(names), mostNamed)], ", ")
	if len(names) > mostNamed {
		list += fmt.Sprintf(" and %d more", len(names)-mostNamed)
	}
	return "The best point is on a bound of " + list + ". If the range can be wider, a better point may lie beyond it."
}

// Bound returns "min" or "max" if x is within a thousandth of the range of that
// bound. A variable with only two values is always on one, so that is not told.
func Bound(v *atollv1.Variable, x float64) string {
	low, high := v.GetMin(), v.GetMax()
	if v.GetInteger() {
		low, high = math.Ceil(low), math.Floor(high)
	}
	if len(v.GetChoices()) > 0 || low >= high || v.GetInteger() && high-low < 2 {
		return ""
	}
	if v.GetLog() {
		low, high, x = math.Log(low), math.Log(high), math.Log(x)
	}
	switch margin := high/1000 - low/1000; {
	case x <= low+margin:
		return "min"
	case x >= high-margin:
		return "max"
	}
	return ""
}

func budgetAdvice(job *atollv1.Job) string {
	rule, found := job.GetStopReason(), job.GetBest().GetLastGain()
	limited := rule == "evaluations" || rule == "generations" || rule == "time"
	if !limited || found < 10 || float64(found) <= 0.9*float64(job.GetEvaluations()) {
		return ""
	}
	return fmt.Sprintf("The search was still improving at the end: its last real gain came at evaluation %s of %s. "+
		"To go further, raise `stop.%s` and resume the job.", Count(found), Count(job.GetEvaluations()), rule)
}
