package local

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
	"github.com/atoll-opt/atoll/optimizer/internal/method/methodtest"
)

// tapered gives the mass of six parts and the largest of their stresses, which may be 1. All six are at
// that limit in the lightest design, whose sizes are 1 to 6.
func tapered(x []float64) []float64 {
	mass, stress := 0.0, 0.0
	for j, size := range x[:6] {
		mass, stress = mass+size, max(stress, math.Pow(float64(j+1)/size, 2))
	}
	return []float64{mass, stress}
}

func taperedState(limit problem.Limit, more ...method.Range) *method.State {
	state := methodtest.State(0, problem.Output{Role: problem.Constraint, Limit: limit})
	state.Space = method.NewSpace(append(slices.Repeat([]method.Range{{Min: 0.5, Max: 10}}, 6), more...))
	return state
}

func TestADescentFollowsTheKinksOfALargestStress(t *testing.T) {
	atMost, atLeast := problem.NewLimit(nil, new(1.0), nil, 0), problem.NewLimit(new(-1.0), nil, nil, 0)
	for name, c := range map[string]struct {
		width int
		limit problem.Limit
		more  []method.Range
		f     func([]float64) []float64
	}{
		"one at a time":    {1, atMost, nil, tapered},
		"in a wide window": {32, atMost, nil, tapered},
		"as a least margin": {1, atLeast, nil, func(x []float64) []float64 {
			return []float64{tapered(x)[0], -tapered(x)[1]}
		}},
		"beside an integer": {1, atMost, []method.Range{{Kind: method.Integer, Min: 0, Max: 4}}, func(x []float64) []float64 {
			return []float64{tapered(x)[0] + (x[6]-2)*(x[6]-2)/100, tapered(x)[1]}
		}},
		"beside failures": {1, atMost, nil, func(x []float64) []float64 {
			return []float64{tapered(x)[0] + 0*math.Sqrt(x[0]-0.98), tapered(x)[1]}
		}},
	} {
		var masses []float64
		for seed := range uint64(5) {
			state := taperedState(c.limit, c.more...)
			state.Width, state.Rand = c.width, rand.New(rand.NewPCG(seed, 2))
			descend(state, 200+6*c.width, printed(c.f))
			if state.Best.Feasible() {
				masses = append(masses, state.Best.Cost)
			}
		}
		slices.Sort(masses)
		if len(masses) < 3 || masses[2] > 1.003*21 {
			t.Errorf("%s: got the feasible masses %v, want 21 from most of 5 seeds", name, masses)
		}
	}
}

func TestCuttingPlanesHandBackAtOnceWhereNoiseWouldSwampTheirSlopes(t *testing.T) {
	state := taperedState(problem.NewLimit(nil, new(1.0), nil, 0))
	noisy := func(x []float64) []float64 {
		return []float64{tapered(x)[0], tapered(x)[1] * (1 + 0.05*state.Rand.NormFloat64())}
	}
	d, _ := descend(state, 20, noisy)
	d.planes, d.triedPlanes = newCuttingPlanes(d), true
	b := d.planes
	methodtest.Drive(state, d, echoes+1, noisy)
	if d.planes != nil || b.measured > 0 {
		t.Errorf("after %d tangents, the planes are at a radius of %v", b.measured, b.frame.radius)
	}
}

func TestATangentComesFromWhereTheProbesReallyWere(t *testing.T) {
	at := func(u ...float64) *evaluation { return &evaluation{u: u, values: []float64{3*u[0] - 2*u[1] + 7*u[2]}} }
	failed := &evaluation{u: []float64{0, 0, 0.01}}
	slopes := newTangent(at(0, 0, 0), []*evaluation{at(0.01, 0.005, 0), failed, at(0, 0.01, 0)}).slopes[0]
	if want := []float64{3, -2, 0}; !slices.EqualFunc(slopes, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }) {
		t.Errorf("got %v, want %v", slopes, want)
	}
}
