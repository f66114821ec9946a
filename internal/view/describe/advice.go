package describe

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/job/spec"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Advice says what the user might do next. It is empty when all looks well.
// It depends on the status alone, so that every view gives the same.
func Advice(job *atollv1.Job, s *atollv1.JobSpec) []string {
	all := []string{failureAdvice(job), noiseAdvice(job, s), outsideAdvice(job, s), feasibilityAdvice(job, s)}
	if _, _, begun := Search(job, s); begun { // a grid or a list is on a bound by design
		all = append(append(all, rangeAdvice(job, s)...), budgetAdvice(job, s))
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
	case job.GetBest() == nil && len(job.GetRanges()) == 0:
		remedy = "`atoll check` on the job file shows all that one evaluation does."
	}
	return fmt.Sprintf("%s of the evaluations failed with one cause: %s. %s",
		Percent(min(share, 1)), strings.TrimRight(Short(commonest.GetCause(), 120), "."), remedy)
}

func noiseAdvice(job *atollv1.Job, s *atollv1.JobSpec) string {
	if !Unmeasured(job.GetBest()) {
		return ""
	}
	advice := "This point has not been measured again yet. It is the luckiest of noisy evaluations, so its true value is likely to be worse."
	if job.GetState() != atollv1.JobState_JOB_STATE_RUNNING {
		advice += searchFurther(job, s, "a mean")
	}
	return advice
}

// searchFurther is a sentence, after a space, on how to get what only more searching gives. It is empty if there is no way.
func searchFurther(job *atollv1.Job, s *atollv1.JobSpec, what string) string {
	switch {
	case !spec.Searches(s):
		return " Append `optimize` to the `study` and resume the job to get " + what + "."
	case SearchCanGoOn(job, s):
		return " Resume the job with a higher `--evaluations` to get " + what + "."
	}
	return ""
}

func outsideAdvice(job *atollv1.Job, s *atollv1.JobSpec) string {
	if job.GetBest() != nil || s.GetNoGoal() || job.GetStopReason() != spec.ReasonComplete || job.GetFailed() == job.GetEvaluations() {
		return ""
	}
	return "There is no best point, as every row that gave a value lies outside the ranges or breaks a rule."
}

func feasibilityAdvice(job *atollv1.Job, s *atollv1.JobSpec) string {
	_, _, searched := Search(job, s)
	switch best := job.GetBest(); {
	case best == nil:
		return ""
	case !best.GetFeasible() && !searched:
		return "No point has met every constraint." + searchFurther(job, s, "one, if there is any")
	case !best.GetFeasible() && best.GetRepeats() > 1:
		return "The means of the repeats break a constraint, though single evaluations may have met it. Tighten it a little, or give the search more evaluations."
	case !best.GetFeasible():
		return "No point has met every constraint. Check that they can all hold, " +
			"widen the ranges, or give a feasible point as `start` values."
	case math.IsInf(best.GetValue(), 0):
		return "The best value is infinite. Check the simulator for an overflow or a division by zero."
	}
	return ""
}

func budgetAdvice(job *atollv1.Job, s *atollv1.JobSpec) string {
	before, evaluations, _ := Search(job, s)
	rule, found := job.GetStopReason(), job.GetBest().GetLastGain()
	limited := rule == "evaluations" || rule == "generations" || rule == "time"
	// Under noise, a late best is luck or the last measurement. And a front has room between its points for ever.
	if job.GetBest().GetRepeats() > 0 || job.GetFrontSize() > 0 {
		return ""
	}
	if !limited || found-before < 10 || float64(found-before) <= 0.8*float64(evaluations) { // the last fifth, as in the report's trend
		return ""
	}
	setting := "`stop." + rule + "`"
	if rule == "evaluations" { // a PEST project has only the flag
		setting += " (or `--evaluations`)"
	}
	return fmt.Sprintf("The search was still improving at the end: its last real gain came at evaluation %s of %s. "+
		"To go further, raise %s and resume the job.", Count(found), Count(before+evaluations), setting)
}
