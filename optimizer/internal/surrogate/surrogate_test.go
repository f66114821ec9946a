package surrogate

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
	"github.com/atoll-opt/atoll/optimizer/internal/method/methodtest"
)

// trained returns a surrogate that has watched random points of f.
func trained(state *method.State, f func([]float64) []float64) *Surrogate {
	s := New(state, 100, (*method.Member).Beats)
	for range 200 {
		x := make([]float64, state.Space.Dimension())
		state.Space.Sample(x, state.Rand)
		s.Watch(x)(methodtest.Evaluate(state, x, f))
		s.Refit(state.Best)
	}
	return s
}

func TestSkillTellsAValleyFromNoise(t *testing.T) {
	state := methodtest.State(3)
	smooth := trained(methodtest.State(3), methodtest.Valley).Skill()
	noise := trained(state, func([]float64) []float64 { return []float64{state.Rand.Float64()} }).Skill()
	if smooth < 0.7 || noise > 0.35 {
		t.Errorf("got the skill %v on a valley and %v on noise", smooth, noise)
	}
}

func TestStepsReachAConstrainedMinimum(t *testing.T) {
	state := methodtest.State(2, problem.Output{Role: problem.Constraint, Limit: problem.NewLimit(new(2.0), nil, nil, 0)})
	f := func(x []float64) []float64 { return []float64{floats.Dot(x, x), floats.Sum(x)} }
	s, x := trained(state, f), make([]float64, 2)
	for range 20 {
		if ticket := s.Step(x, state.Best, func(*method.Member) {}); ticket != nil {
			ticket(methodtest.Evaluate(state, x, f))
		}
	}
	if !state.Best.Feasible() || state.Best.Cost > 2+1e-4 {
		t.Errorf("got %+v, want 2 at 1, 1", state.Best)
	}
}
