package problem

import (
	"math"
	"testing"
)

func TestTheClosestPointDoesNotDependOnUnits(t *testing.T) {
	for _, unit := range []float64{1e-6, 1, 1e6} {
		p := New(Output{Role: Goal},
			Output{Role: Constraint, Limit: NewLimit(new(26.0), nil, nil, 0)},
			Output{Role: Constraint, Limit: NewLimit(new(2*unit), nil, nil, 0)})
		near, far := p.Judge([]float64{1, 25, 1.5 * unit}), p.Judge([]float64{1, 13, 1.9 * unit})
		if !near.Better(&far) || math.Abs(far.Violation-0.55) > 1e-12 {
			t.Errorf("in units of %v the violations are %v and %v, want the second to be 0.55 and the larger", unit, near.Violation, far.Violation)
		}
	}
}

func TestAnInfinitelyGoodGoalBeatsNoFinitePoint(t *testing.T) {
	one, two := New(Output{Role: Goal}), New(Output{Role: Goal}, Output{Role: Goal, Maximize: true})
	for p, values := range map[*Problem][]float64{one: {math.Inf(-1)}, two: {0, math.Inf(1)}} {
		degenerate, finite := p.Judge(values), p.Judge([]float64{5, 5}[:len(values)])
		if !finite.Better(&degenerate) || degenerate.Failed || p.InfinitelyGood(values) != len(values)-1 {
			t.Errorf("%v is judged as %+v", values, degenerate)
		}
	}
	if at := two.InfinitelyGood([]float64{math.Inf(1), math.Inf(-1)}); at != -1 {
		t.Errorf("the infinitely bad goal %d is called good", at)
	}
}
