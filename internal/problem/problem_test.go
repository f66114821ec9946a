package problem

import (
	"math"
	"slices"
	"testing"
)

func beam() *Problem {
	return New(
		Output{Name: "fit", Role: Residual, Length: 3},
		Output{Name: "stress", Role: Constraint, Limit: NewLimit(nil, new(250.0), nil, 0)},
		Output{Name: "price", Role: Recorded},
		Output{Name: "stiffness", Role: Goal, Maximize: true},
		Output{Name: "mass", Role: Constraint, Limit: NewLimit(nil, nil, new(10.0), 0.5)},
	)
}

func TestValuesComeRoleByRole(t *testing.T) {
	p, values := beam(), []float64{0, 1, 2, 3, 4, 5, 6}
	var names []string
	for _, o := range p.Outputs() {
		names = append(names, o.Name)
	}
	if want := []string{"stiffness", "stress", "mass", "price", "fit"}; !slices.Equal(names, want) || p.Width() != len(values) {
		t.Fatalf("got %v in %d values, want %v in %d", names, p.Width(), want, len(values))
	}
	for role, want := range map[Role][]float64{Goal: {0}, Constraint: {1, 2}, Recorded: {3}, Residual: {4, 5, 6}} {
		if got := p.Select(role, values); !slices.Equal(got, want) || p.Count(role) != len(want) {
			t.Errorf("role %d has %v, want %v", role, got, want)
		}
	}
}

func TestOutcomesRankByViolationThenCost(t *testing.T) {
	p, inf := beam(), math.Inf(1)
	judge := func(stiffness, stress, mass float64) Outcome {
		return p.Judge([]float64{stiffness, stress, mass, 99, 1, 2, 3})
	}
	bestFirst := []Outcome{
		judge(3, 0, 10), judge(2, 250, 10.5), judge(1, 0, 9.5), judge(-inf, 0, 10),
		judge(9, 251, 10), judge(9, 251, 11), judge(-inf, inf, 10), judge(math.NaN(), 0, 10),
	}
	for i, a := range bestFirst {
		for j, b := range bestFirst {
			if got := a.Compare(&b); got != max(-1, min(1, i-j)) {
				t.Errorf("outcomes %d and %d compare as %d", i, j, got)
			}
		}
		if a.Feasible() != (i < 4) || a.Failed != (i == 7) {
			t.Errorf("outcome %d is %+v", i, a)
		}
	}
	if got := bestFirst[5].Violation; math.Abs(got-0.054) > 1e-15 {
		t.Errorf("violations sum to %v, want 1/250 + 0.5/10", got)
	}
}

func TestAnyNaNFails(t *testing.T) {
	for i := range beam().Width() {
		values := make([]float64, beam().Width())
		if values[i] = math.NaN(); !beam().Judge(values).Failed {
			t.Errorf("a NaN at %d is no failure", i)
		}
	}
}
