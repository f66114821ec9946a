package describe

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// roles has the words for each role of a named output. Views walk [problem.Problem.Named] and ask here.
var roles = map[problem.Role]struct {
	heading string
	purpose func(problem.Output) string
}{
	problem.Goal:       {"Goals", func(o problem.Output) string { return "a goal to " + Aim(o) }},
	problem.Constraint: {"Constraints", func(o problem.Output) string { return requirement(o.Limit) }},
	problem.Recorded:   {"Recorded", func(problem.Output) string { return "only recorded" }},
}

// Values lists what a point has for each named output, as an evaluation's values begin.
func Values(best *atollv1.Best) []float64 {
	goals := best.GetGoals()
	if len(goals) == 0 {
		goals = []float64{best.GetValue()}
	}
	return slices.Concat(goals, best.GetConstraints(), best.GetRecorded())
}

// Heading is what stands over the outputs that share o's role.
func Heading(o problem.Output) string { return roles[o.Role].heading }

// Purpose says what is asked of an output, such as "a goal to minimize" or "at most 0.5".
func Purpose(o problem.Output) string { return roles[o.Role].purpose(o) }

// Aim is "minimize" or "maximize".
func Aim(goal problem.Output) string {
	if goal.Maximize {
		return "maximize"
	}
	return "minimize"
}

func requirement(l problem.Limit) string {
	switch centre, tolerance := l.Centre(); {
	case l.Equality():
		return "equal to " + number.Format(centre) + " ± " + number.Format(tolerance)
	case math.IsInf(l.Lower, -1):
		return "at most " + number.Format(l.Upper)
	case math.IsInf(l.Upper, 1):
		return "at least " + number.Format(l.Lower)
	}
	return "from " + number.Format(l.Lower) + " to " + number.Format(l.Upper)
}

// Range is what an output spans over the stages that are no search.
type Range struct {
	problem.Output
	Low, High float64
}

// Ranges lists them for each named output, or none until such a stage has given a value.
func Ranges(job *atollv1.Job, p *problem.Problem) (ranges []Range) {
	for i, r := range job.GetRanges()[:min(len(job.GetRanges()), p.Scalars())] {
		ranges = append(ranges, Range{p.Named()[i], r.GetLow(), r.GetHigh()})
	}
	return ranges
}

// AlwaysMet reports whether the whole range is allowed.
func (r Range) AlwaysMet() bool { return r.Met(r.Low) && r.Met(r.High) }

// Verdict says how the range stands to the output's limit.
func (r Range) Verdict() string {
	switch {
	case r.AlwaysMet():
		return "always met"
	case r.High < r.Limit.Lower || r.Low > r.Limit.Upper:
		return "never met"
	}
	return "not always met"
}
