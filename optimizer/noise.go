package optimizer

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

const (
	// The last measurement takes a 25th of the budget. With leastRepeats, two standard errors hold
	// the truth 94% of the time.
	lastRepeatsShare, leastRepeats, mostRepeats = 25, 16, 100
	// The others take a 20th of the evaluations at first, and ever less.
	interimRepeats, interimGap = 4, 80
	// Before the last one, each of two points is tried with a 100th of the budget.
	trialShare, leastTrialBudget, mostTrialRepeats = 100, 40, 8
	// An interim measurement that meets a target by hopefulErrors earns a test, which must do so by
	// provingErrors. Few of many tries then pass both by luck.
	hopefulErrors, provingErrors = 2, 3
)

// noise is the policy of a noisy search. Of many noisy results the best is a lucky one, so it reports
// only what it has measured afresh: the mean of repeats at a point that was chosen beforehand.
type noise struct {
	surveying
	due int64 // the count of proposals at which the next interim measurement starts

	answer     *measurement // nil before the first that succeeded
	proven     float64      // a cost that the answer is below, by a sample other than its own
	passedOver int
}

func newNoise(s *Search) *noise {
	n := &noise{proven: math.Inf(1)}
	n.search, n.surveyor = s, n
	return n
}

func (n *noise) lastSize() int64 { return lastRepeats(n.search.stop.Evaluations) + 2*n.trialRepeats() }

// lastRepeats is the size of the last measurement, within a budget.
func lastRepeats(budget int64) int64 {
	if budget == 0 {
		return 2 * leastRepeats
	}
	return min(max(budget/lastRepeatsShare, leastRepeats), mostRepeats, budget/4)
}

// trialRepeats is 0 unless a method may believe in a point that it has never evaluated.
func (n *noise) trialRepeats() int64 {
	switch budget := n.search.stop.Evaluations; {
	case !slices.ContainsFunc(n.search.islands, func(is *island) bool { return is.traits.Steady }) || n.search.space.Dimension() == 0:
		return 0
	case budget == 0:
		return interimRepeats
	case budget >= leastTrialBudget:
		return min(max(budget/trialShare, 2), mostTrialRepeats)
	}
	return 0
}

// contenders returns the point that the method believes in, and that of the best result.
func (n *noise) contenders() (believed, luckiest []float64) {
	s := n.search
	luckiest = s.space.Encode(s.applied.best.X)
	believed = slices.Clone(luckiest)
	s.islands[s.applied.bestIsland].method.Believe(believed)
	return believed, luckiest
}

// repeat plans so many repeats at x, if that is enough to measure it.
func (n *noise) repeat(x []float64, repeats int64, then func(*measurement)) survey {
	if repeats < 2 {
		return survey{}
	}
	return survey{points: slices.Repeat([][]float64{x}, int(repeats)), repeats: true, done: func(v *survey) {
		then(measure(n.search.problem, x, v.first, v.results))
	}}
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
	x, _ := n.contenders()
	return n.repeat(x, interimRepeats, func(m *measurement) {
		n.adopt(m)
		if m.atMost(hopefulErrors) <= n.search.target {
			n.latest = n.testTarget(x)
		}
	})
}

// testTarget decides by one sample whether x reaches the target, and then draws another for the answer.
func (n *noise) testTarget(x []float64) survey {
	s := n.search
	repeats := lastRepeats(s.stop.Evaluations)
	if s.left() < leastRepeats+n.lastSize() {
		return survey{}
	}
	return n.repeat(x, leastRepeats, func(test *measurement) {
		n.adopt(test)
		if bound := test.atMost(provingErrors); bound <= s.target {
			n.latest = n.repeat(x, min(repeats, s.left()), func(fresh *measurement) {
				n.adopt(fresh)
				if n.answer == fresh && fresh.Feasible() {
					n.proven = bound
				}
			})
		}
	})
}

// last measures the point that the method believes in, unless a trial shows the luckiest one to be better:
// a model can lead to where the objective fails, or past a constraint that it cannot see coming.
func (n *noise) last(most int64) survey {
	believed, luckiest := n.contenders()
	trial := n.trialRepeats()
	if trial == 0 || most < 4*trial || slices.Equal(believed, luckiest) {
		return n.repeat(believed, most, n.adopt)
	}
	points := slices.Concat(slices.Repeat([][]float64{believed}, int(trial)), slices.Repeat([][]float64{luckiest}, int(trial)))
	return survey{points: points, repeats: true, done: func(v *survey) {
		p := n.search.problem
		chosen, rival := measure(p, believed, v.first, v.results[:trial]), measure(p, luckiest, v.first+trial, v.results[trial:])
		if rival.surelyBeats(p, chosen) {
			chosen, rival = rival, chosen
			n.passedOver++
		}
		n.adopt(rival) // to fall back on
		n.adopt(chosen)
		n.latest = n.repeat(chosen.x, min(most-2*trial, n.search.left()), n.adopt)
	}}
}

// adopt makes a measurement the answer, unless it failed, or is infeasible where the answer surely is not.
func (n *noise) adopt(m *measurement) {
	if m.Failed {
		return
	}
	if was := n.answer; was != nil && !m.Feasible() && !slices.Equal(m.x, was.x) {
		if _, most := was.violations(n.search.problem, hopefulErrors); most == 0 {
			return
		}
	}
	n.answer, n.proven = m, math.Inf(1)
}

func (n *noise) reached(target float64) bool { return n.proven <= target && n.answer != nil }

func (n *noise) report(r *Result) {
	r.Repeats = 1
	m, s := n.answer, n.search
	if m == nil {
		return
	}
	answer := method.Member{X: make([]float64, s.space.Variables()), Outcome: m.Outcome}
	s.space.Decode(answer.X, m.x)
	s.setBest(r, &answer, m.id)
	r.Repeats, r.FailedRepeats, r.StandardError, r.PassedOver = m.repeats, m.failed, m.errors[0], n.passedOver
}
