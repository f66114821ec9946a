package optimizer

import (
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/problem/front"
)

// FrontPoint is a feasible point that no other beats in every goal.
type FrontPoint struct {
	X, Goals, Constraints, Recorded []float64
	// Evaluation is the point's id, or 0 if it came from the warm start.
	Evaluation int64
}

// found is a point of the front. It never changes.
type found struct {
	vector, values []float64
	id             int64
}

// Front returns the front of a search with several goals, in the order of the first goal, best first.
// It is taken from the same results as [Search.Result]. If most is above 0, a larger front is thinned
// to so many points, which are spread out and include its ends and Result's point.
func (s *Search) Front(most int) []FrontPoint {
	points := s.frontSoFar()
	front.Sort(points)
	if most > 0 {
		points = front.Thin(points, most)
	}
	var described []FrontPoint
	for _, p := range points {
		described = append(described, s.describe(p.Item))
	}
	return described
}

func (s *Search) describe(f found) FrontPoint {
	own := func(role problem.Role) []float64 { return append([]float64(nil), s.problem.Select(role, f.values)...) }
	return FrontPoint{
		X: slices.Clone(f.vector), Evaluation: f.id,
		Goals: own(problem.Goal), Constraints: own(problem.Constraint), Recorded: own(problem.Recorded),
	}
}

// frontSoFar lists the front in no order. While the search goes on, results that wait for their turn count.
func (s *Search) frontSoFar() []front.Point[found] {
	var early front.Front[found]
	for id := s.queue.head + 1; s.reason == "" && s.waiting.evaluations > 0 && id <= s.asked; id++ {
		if c := s.queue.find(id); c.told && !c.repeat && joins(&s.front, &c.result) {
			early.Add(c.result.Costs, s.foundAt(c))
		}
	}
	kept := slices.DeleteFunc(s.front.Unsorted(), func(p front.Point[found]) bool { return !early.Admits(p.Costs) })
	return append(kept, early.Unsorted()...)
}

func joins(f *front.Front[found], result *problem.Outcome) bool {
	return result.Costs != nil && result.Feasible() && f.Admits(result.Costs)
}

func (s *Search) foundAt(c *candidate) found {
	f := found{make([]float64, len(s.vector)), slices.Clone(c.result.Values), c.id}
	s.space.Decode(f.vector, c.x)
	return f
}

// extendFront adds a result that joins the front.
func (s *Search) extendFront(f found, result *problem.Outcome) {
	s.lastGain = max(s.lastGain, f.id)
	s.front.Add(result.Costs, f)
}
