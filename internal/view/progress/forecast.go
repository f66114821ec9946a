package progress

import (
	"math"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// forecast estimates the time left from a job's recent speed, which follows workers
// as they come and go. It keeps the job's own time, so a restart does not upset it.
type forecast struct {
	since, next *atollv1.Job // the start of the window, and its successor
}

// secondsLeft returns +Inf if there is no telling.
func (f *forecast) secondsLeft(job *atollv1.Job) float64 {
	if job.GetEvaluations() < f.next.GetEvaluations() {
		*f = forecast{}
	}
	// The window spans several rounds of the slots, or slow evaluations would make it jump.
	if job.GetSeconds()-f.next.GetSeconds() >= 15 && job.GetEvaluations()-f.next.GetEvaluations() >= 4*int64(max(job.GetSlots(), 4)) {
		f.since, f.next = f.next, job
	}
	left, window := math.Inf(1), job.GetSeconds()-f.since.GetSeconds()
	project := func(before, now, limit int64) {
		if limit > 0 && now > before && window > 0 && job.GetWaiting() == "" {
			left = min(left, float64(limit-now)*window/float64(now-before))
		}
	}
	project(f.since.GetEvaluations(), job.GetEvaluations(), job.GetStop().GetEvaluations())
	project(f.since.GetGenerations(), job.GetGenerations(), job.GetStop().GetGenerations())
	if limit := job.GetStop().GetTime().AsDuration().Seconds(); limit > 0 {
		left = min(left, limit-job.GetSeconds())
	}
	return max(left, 0)
}
