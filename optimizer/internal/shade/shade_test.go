package shade

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/method/methodtest"
)

func testPlan(length float64, greedy bool) Plan {
	return Plan{
		Length: length, Size: 20, Greedy: greedy,
		Left: func() float64 { return math.Inf(1) }, Width: func() float64 { return 1 },
	}
}

func TestARunConvergesAndShrinksWithinItsPlan(t *testing.T) {
	for _, greedy := range []bool{true, false} {
		state := methodtest.State(4)
		r := New(state, testPlan(1500, greedy))
		methodtest.Drive(state, r, 100, methodtest.Valley)
		early := len(r.Population())
		spent := 100 + methodtest.Drive(state, r, 5000, methodtest.Valley)
		if spent > 1500 || state.Best.Cost > 1e-8 || len(r.Population()) >= early || state.Generation() == 0 {
			t.Errorf("greedy %v: got %g in %d evaluations, with %d members and then %d", greedy, state.Best.Cost, spent, early, len(r.Population()))
		}
	}
}

func TestARunEndsWithTheBudget(t *testing.T) {
	state, plan, left := methodtest.State(4), testPlan(1e6, true), 61.0
	plan.Left = func() float64 { left--; return left }
	r := New(state, plan)
	if spent := methodtest.Drive(state, r, 5000, methodtest.Valley); spent != 60 || !r.Unpolished() {
		t.Errorf("got %d evaluations and unpolished %v, want 60 and true", spent, r.Unpolished())
	}
}

func TestToleranceFindsAThinFeasibleRegion(t *testing.T) {
	state := methodtest.State(3, problem.Output{Role: problem.Constraint, Limit: problem.NewLimit(nil, nil, new(3.0), 1e-6)})
	methodtest.Drive(state, New(state, testPlan(1500, true)), 1500, func(x []float64) []float64 {
		return []float64{floats.Sum(x), floats.Dot(x, x)}
	})
	if !state.Best.Feasible() || state.Best.Cost > -3+1e-4 {
		t.Errorf("got %+v, want -3 on the sphere", state.Best)
	}
}

func TestSettingsFollowSuccess(t *testing.T) {
	h, rng := newSuccessHistories(), rand.New(rand.NewPCG(1, 2))
	for range 100 {
		for range 20 {
			if s := h.draw(rng, true); s.rotated {
				h.record(s, math.Pow(s.cr, 20))
			} else {
				h.record(s, 0)
			}
		}
		h.update()
	}
	if cr := h.rotated.centres[0].cr; cr < 0.9 || h.share < 0.85 {
		t.Errorf("got CR %v and a rotated share of %v, want both near 1", cr, h.share)
	}
}
