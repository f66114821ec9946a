package progress

import (
	"math"

	"github.com/atoll-opt/atoll/internal/view/describe"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// forecast estimates the time left from a job's recent speed, which follows workers
// as they come and go. It keeps the job's own time, so a restart does not upset it.
type forecast struct {
	stage       int
	since, next describe.Budget // the start of the window, and its successor
}

// secondsLeft is that of the current stage. It returns +Inf if there is no telling.
func (f *forecast) secondsLeft(job *atollv1.Job) float64 {
	now := describe.CurrentBudget(job)
	if now.Evaluations < f.next.Evaluations || len(job.GetStages()) != f.stage {
		*f = forecast{stage: len(job.GetStages())}
	}
	// The window spans several rounds of the slots, or slow evaluations would make it jump.
	if now.Seconds-f.next.Seconds >= 15 && now.Evaluations-f.next.Evaluations >= 4*int64(max(job.GetSlots(), 4)) {
		f.since, f.next = f.next, now
	}
	left, window := math.Inf(1), now.Seconds-f.since.Seconds
	if describe.Replaying(job) {
		return left
	}
	project := func(before, spent, limit int64) {
		if limit > 0 && spent > before && window > 0 && job.GetWaiting() == "" {
			left = min(left, float64(limit-spent)*window/float64(spent-before))
		}
	}
	project(f.since.Evaluations, now.Evaluations, now.Stop.GetEvaluations())
	project(f.since.Generations, now.Generations, now.Stop.GetGenerations())
	if limit := now.Stop.GetTime().AsDuration().Seconds(); limit > 0 {
		left = min(left, limit-now.Seconds)
	}
	return max(left, 0)
}
