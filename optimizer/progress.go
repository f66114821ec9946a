package optimizer

import (
	"math"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/problem/front"
)

// progress is what Stop.Stall goes by.
type progress struct {
	at     int64   // the number of evaluations at the last gain that counted
	gained float64 // the shares gained since then
}

// credit notes what a result gains, before it becomes the best or joins the front.
func (s *Search) credit(result *problem.Outcome, evaluations int64) {
	extends := joins(&s.front, result)
	if !extends && !result.Better(&s.applied.best.Outcome) {
		return
	}
	switch {
	case s.stop.MinGain == 0:
	case extends:
		s.progress.gained += front.ShareGained(result.Costs, s.front.Unsorted())
	default:
		s.progress.gained += shareGained(&s.applied.best.Outcome, result)
	}
	if s.progress.gained >= s.stop.MinGain {
		s.progress = progress{at: evaluations}
	}
}

// shareGained is by how much an outcome is better than the one before. The first success, and the
// first feasible point, gain all that there is.
func shareGained(was, now *problem.Outcome) float64 {
	from, to := was.Cost, now.Cost
	if was.Violation != now.Violation {
		from, to = was.Violation, now.Violation
	}
	switch {
	case math.IsInf(from, 0):
		return 1
	case from <= to: // an infeasible point that is better in a later goal
		return 0
	}
	return (from - to) / math.Abs(from)
}
