package tradeoff

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
	"github.com/atoll-opt/atoll/optimizer/internal/method/methodtest"
)

var secondGoal = problem.Output{Role: problem.Goal}

// distances are to -1, 0, 0 and to 1, 0, 0. On their front, which is the line between, they sum to 2.
func distances(x []float64) []float64 {
	return []float64{floats.Distance(x, []float64{-1, 0, 0}, 2), floats.Distance(x, []float64{1, 0, 0}, 2)}
}

func TestARunSpreadsAlongTheTrueFront(t *testing.T) {
	for _, width := range []int{1, 8} {
		state := methodtest.State(3, secondGoal)
		state.Width = width
		r := New(state, 0, 0)
		methodtest.Drive(state, r, 150, distances)
		for along := 0.2; along < 1.9; along += 0.2 {
			near := func(m *method.Member) bool { return floats.Distance(m.Costs, []float64{along, 2 - along}, 2) < 0.15 }
			if !slices.ContainsFunc(r.Leaders(), near) {
				t.Errorf("with %d out at once, no leader is near %.1f, %.1f", width, along, 2-along)
			}
		}
	}
}

func TestLeadersAreFeasibleAndUnbeaten(t *testing.T) {
	state := methodtest.State(3, secondGoal, problem.Output{Role: problem.Constraint, Limit: problem.NewLimit(new(0.5), nil, nil, 0)})
	r := New(state, 0, 0)
	methodtest.Drive(state, r, 120, func(x []float64) []float64 {
		if x[2] > 2 {
			return []float64{math.NaN()}
		}
		return append(distances(x), x[1])
	})
	if len(r.Leaders()) < 10 {
		t.Errorf("there are only %d leaders", len(r.Leaders()))
	}
	for _, leader := range r.Leaders() {
		if !leader.Feasible() || slices.ContainsFunc(r.Recent(), func(m *method.Member) bool { return m.Beats(leader) }) {
			t.Errorf("%+v leads", leader)
		}
	}
}

// adopt gives a run a result with these costs, and reports whether it joined the front.
func adopt(r *Run, costs ...float64) bool {
	return r.Adopt(methodtest.Evaluate(r.state, []float64{costs[0]}, func([]float64) []float64 { return costs }))
}

func TestALargeFrontIsThinnedButKeepsItsEnds(t *testing.T) {
	r := New(methodtest.State(1, secondGoal), 0, 0)
	for i := range 2*mostLeaders + 1 {
		share := float64(i) / (2 * mostLeaders)
		adopt(r, share, 1-share)
	}
	var firsts []float64
	for _, m := range r.Leaders() {
		firsts = append(firsts, m.Cost)
	}
	if len(firsts) > mostLeaders || slices.Min(firsts) != 0 || slices.Max(firsts) != 1 {
		t.Errorf("%d leaders reach from %v to %v", len(firsts), slices.Min(firsts), slices.Max(firsts))
	}
	if joined := []bool{adopt(r, 1, 0), adopt(r, 0, 0)}; joined[0] || !joined[1] || len(r.Leaders()) != 1 {
		t.Errorf("a repeat and a point that beats all joined as %v, which left %d leaders", joined, len(r.Leaders()))
	}
}

func TestGainIsTheHypervolumeAddedOrTheShortfall(t *testing.T) {
	r := New(methodtest.State(1, secondGoal), 0, 0)
	adopt(r, 0, 10)
	adopt(r, 0.5, 5)
	adopt(r, 1, 0)
	stick := r.newYardstick()
	for _, test := range []struct {
		costs []float64
		want  float64
	}{{[]float64{0.25, 7}, 0.25 * 0.3}, {[]float64{0.5, 5}, 0}, {[]float64{0.7, 6}, -0.1}} {
		if got := stick.gain(test.costs, math.Inf(-1)); math.Abs(got-test.want) > 1e-12 {
			t.Errorf("%v gains %v, want %v", test.costs, got, test.want)
		}
	}
}
