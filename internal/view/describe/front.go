package describe

import (
	"fmt"
	"slices"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// GoalAim names the best that a goal can be, such as "least mass".
func GoalAim(goal problem.Output) string {
	if goal.Maximize {
		return "greatest " + Short(goal.Name, 40)
	}
	return "least " + Short(goal.Name, 40)
}

// FrontSize writes how large a job's front is, such as "front of 37 points".
func FrontSize(job *atollv1.Job) string { return "front of " + Counted(job.GetFrontSize(), "point") }

// FrontRanges writes, for each goal, its best and its worst value on the front.
func FrontRanges(job *atollv1.Job, s *atollv1.JobSpec) (ranges []string) {
	if len(job.GetFront()) == 0 {
		return nil
	}
	for _, goal := range spec.Problem(s).Goals() {
		var values []float64
		for _, member := range job.GetFront() {
			values = append(values, Values(member)[goal.Place])
		}
		best, worst := slices.Min(values), slices.Max(values)
		if goal.Maximize {
			best, worst = worst, best
		}
		ranges = append(ranges, fmt.Sprintf("%s %.4g to %.4g", Short(goal.Name, 40), best+0, worst+0))
	}
	return ranges
}
