package optimizer

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

const (
	// The last measurement takes a 25th of the budget. With leastRepeats, two standard errors hold
	// the truth 94% of the time.
	lastRepeatsShare, leastRepeats, mostRepeats = 25, 16, 100
	// The others take a 20th of the evaluations at first, and ever less.
	interimRepeats, interimGap = 4, 80
)

// noise is the policy of a noisy search. Of many noisy results the best is a lucky one, so it
// reports only what it has measured afresh: the mean of repeats at the point that the method believes in.
type noise struct {
	surveying
	due int64 // the count of proposals at which the next interim measurement starts

	answer        method.Member // of the latest measurement; its X is the user's vector
	id            int64
	repeats       int
	standardError float64
}

func newNoise(s *Search) *noise {
	n := new(noise)
	n.search, n.surveyor = s, n
	return n
}

func (n *noise) lastSize() int64 { return lastRepeats(n.search.stop.Evaluations) }

// lastRepeats is the size of the last measurement, within a budget.
func lastRepeats(budget int64) int64 {
	if budget == 0 {
		return 2 * leastRepeats
	}
	return min(max(budget/lastRepeatsShare, leastRepeats), mostRepeats, budget/4)
}

func (n *noise) interim(proposed int64) survey {
	if proposed < max(n.due, interimGap/2) {
		return survey{}
	}
	gap := proposed / 2
	if n.search.stop.Target != nil { // which only a measurement can reach
		gap /= 4
	}
	n.due = proposed + max(interimGap, gap)
	return n.last(interimRepeats)
}

func (n *noise) last(repeats int64) survey {
	if repeats < 2 {
		return survey{}
	}
	s := n.search
	x := s.space.Encode(s.applied.best.X)
	s.islands[s.applied.bestIsland].method.Believe(x)
	return survey{points: slices.Repeat([][]float64{x}, int(repeats)), repeats: true, done: n.measure}
}

// measure takes the means of the repeats that succeeded.
func (n *noise) measure(v *survey) {
	results := slices.DeleteFunc(v.results, func(o problem.Outcome) bool { return o.Failed })
	if len(results) < 2 {
		return
	}
	s := n.search
	means, goals := make([]float64, s.problem.Width()), make([]float64, len(results))
	for i, result := range results {
		floats.Add(means, result.Values)
		goals[i] = result.Values[0]
	}
	for k := range means {
		means[k] /= float64(len(results))
	}
	if mean := s.problem.Judge(means); !mean.Failed {
		s.space.Decode(s.vector, v.points[0])
		n.answer.Set(s.vector, mean)
		n.id, n.repeats = v.first, len(results)
		n.standardError = stat.StdErr(stat.StdDev(goals, nil), float64(n.repeats))
	}
}

// reached reports whether the answer meets a target by two standard errors.
func (n *noise) reached(target float64) bool {
	return n.repeats > 0 && n.answer.Feasible() && n.answer.Cost+2*n.standardError <= target
}

func (n *noise) report(r *Result) {
	r.Repeats = 1
	if n.repeats > 0 {
		n.search.setBest(r, &n.answer, n.id)
		r.Repeats, r.StandardError = n.repeats, n.standardError
	}
}
