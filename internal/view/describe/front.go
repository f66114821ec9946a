package describe

import (
	"cmp"
	"fmt"
	"slices"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// GoalAim names the best that a goal can be, such as "least mass".
func GoalAim(g *atollv1.Goal) string {
	if g.GetMaximize() {
		return "greatest " + Short(g.GetName(), 40)
	}
	return "least " + Short(g.GetName(), 40)
}

// FrontSize writes how large a job's front is, such as "front of 37 points".
func FrontSize(job *atollv1.Job) string { return "front of " + Counted(job.GetFrontSize(), "point") }

// FrontRanges writes, for each goal, its best and its worst value on the front.
func FrontRanges(job *atollv1.Job, s *atollv1.JobSpec) (ranges []string) {
	if len(job.GetFront()) == 0 {
		return nil
	}
	for i, g := range s.GetGoals() {
		byGoal := func(a, b *atollv1.Best) int { return cmp.Compare(a.GetGoals()[i], b.GetGoals()[i]) }
		best, worst := slices.MinFunc(job.GetFront(), byGoal).GetGoals()[i], slices.MaxFunc(job.GetFront(), byGoal).GetGoals()[i]
		if g.GetMaximize() {
			best, worst = worst, best
		}
		ranges = append(ranges, fmt.Sprintf("%s %.4g to %.4g", Short(g.GetName(), 40), best+0, worst+0))
	}
	return ranges
}
