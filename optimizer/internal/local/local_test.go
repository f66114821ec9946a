package local

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
	"github.com/atoll-opt/atoll/optimizer/internal/method/methodtest"
)

// descend runs a descent from near the middle, and returns the evaluations that it made.
func descend(state *method.State, limit int, f func([]float64) []float64) (*Descent, int) {
	start := Start(state, state.Space.Box(), 0.2)
	d := NewDescent(state, start, 0.3)
	d.Adopt(methodtest.Evaluate(state, start, f))
	return d, 1 + methodtest.Drive(state, d, limit-1, f)
}

func printed(f func([]float64) []float64) func([]float64) []float64 {
	return func(x []float64) []float64 {
		values := f(x)
		for i, v := range values {
			values[i], _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 6, 64), 64)
		}
		return values
	}
}

func TestADescentConvergesAndStopsOnRoundedOutputs(t *testing.T) {
	for width, limit := range map[int]int{1: 120, 4: 150, 64: 400} {
		state := methodtest.State(5)
		state.Width = width
		d, spent := descend(state, limit, printed(func(x []float64) []float64 { return []float64{1 + methodtest.Valley(x)[0]} }))
		if d.Ending() != Converged || d.Rugged() || state.Best.Cost > 1+2e-6 {
			t.Errorf("with %d out: got %v after %d evaluations, and ending %d", width, state.Best.Cost, spent, d.Ending())
		}
	}
}

func TestADescentFollowsCurvedLimitsToACorner(t *testing.T) {
	atMost := problem.Output{Role: problem.Constraint, Limit: problem.NewLimit(nil, new(0.0), nil, 0)}
	state := methodtest.State(3, atMost, atMost)
	descend(state, 40, printed(func(x []float64) []float64 {
		return []float64{-floats.Sum(x), x[0]*x[0] + x[1]*x[1] - 25, 1e6 * (math.Exp(x[0]-3) - 1)}
	}))
	if !state.Best.Feasible() || state.Best.Cost > -12+1e-3 {
		t.Errorf("got %+v, want 3, 4, 5", state.Best)
	}
}

func TestADescentSlidesAlongFailures(t *testing.T) {
	state := methodtest.State(3)
	descend(state, 250, func(x []float64) []float64 {
		return []float64{floats.Distance(x, []float64{4, 4, 1}, 2) + 0*math.Sqrt(4-x[0]-x[1])}
	})
	if want := 2 * math.Sqrt2; state.Best.Cost > 1.02*want {
		t.Errorf("got %+v, want %v at 2, 2, 1", state.Best, want)
	}
}

func TestADescentSettlesIntegersAndThenTheReals(t *testing.T) {
	state := methodtest.State(0)
	state.Space = method.NewSpace([]method.Range{{Min: -5, Max: 5}, {Kind: method.Integer, Min: -20, Max: 20}, {Min: -5, Max: 5}})
	descend(state, 100, func(x []float64) []float64 { return methodtest.Valley([]float64{x[0], x[1]/7 + 0.01, x[2]}) })
	if state.Best.X[1] != 7 || state.Best.Cost > 1e-4 {
		t.Errorf("got %+v", state.Best)
	}
}

func TestResidualsNeedOnlyAPlane(t *testing.T) {
	const n = 12
	state := methodtest.State(n, problem.ResidualOutput(n))
	descend(state, n+6, func(x []float64) []float64 {
		residuals := floats.CumSum(make([]float64, n), x)
		floats.AddConst(-2, residuals)
		return append([]float64{floats.Norm(residuals, 2)}, residuals...)
	})
	if state.Best.Cost > 0.1 {
		t.Errorf("got %+v", state.Best)
	}
}

func rippled(x []float64) []float64 {
	sum := 0.0
	for _, v := range x {
		sum += (v-1.3)*(v-1.3) + 5 - 5*math.Cos(2*math.Pi*(v-1.3))
	}
	return []float64{sum}
}

func TestRipplesDefeatADescentButNotATrend(t *testing.T) {
	state := methodtest.State(6)
	if d, _ := descend(state, 300, rippled); !d.Rugged() {
		t.Errorf("the descent saw no ripples on its way to %v", state.Best.Cost)
	}
	trend := NewTrend(state, Start(state, state.Space.Box(), 0.2), 0.25, 0)
	methodtest.Drive(state, trend, 400, rippled)
	if centre := trend.Centre(); trend.Lost() || floats.Distance(centre, slices.Repeat([]float64{1.3}, 6), math.Inf(1)) > 0.4 {
		t.Errorf("the trend's centre is %v, want it in the ripple at 1.3", centre)
	}
}

func TestTheModelsDerivativesMatchItsValues(t *testing.T) {
	state := methodtest.State(3)
	d, _ := descend(state, 25, methodtest.Valley)
	m, z := d.model, []float64{0.3, -0.2, 0.5}
	gradient, hessian := m.costSlope(m.at(z)), m.curvature(m.at(z), nil)
	for j := range z {
		const h = 1e-3
		way := make([]float64, 3)
		way[j] = 1
		up, down := m.at(floats.AddScaledTo(make([]float64, 3), z, h, way)), m.at(floats.AddScaledTo(make([]float64, 3), z, -h, way))
		change := floats.SubTo(make([]float64, 3), m.costSlope(up), m.costSlope(down))
		floats.Scale(1/(2*h), change)
		if slope := (m.predict(up, 0) - m.predict(down, 0)) / (2 * h); math.Abs(slope-gradient[j]) > 1e-4*floats.Norm(gradient, 2) ||
			floats.Distance(change, hessian.Times(way), 2) > 1e-4*floats.Norm(hessian, 2) {
			t.Errorf("along %d the differences give %v and %v, and the model %v and %v", j, slope, change, gradient[j], hessian.Times(way))
		}
	}
}
