package optimizer_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/atoll-opt/atoll/optimizer"
)

// requireReached fails unless auto reaches a target within the budget of c, with each of a few seeds.
func requireReached(t *testing.T, c optimizer.Config, f objective, target float64) {
	t.Helper()
	c.Stop.Target, c.Cache = &target, true
	for c.Seed = 1; c.Seed <= 5; c.Seed++ {
		if r := begin(t, c, f).finish(); r.StopReason != optimizer.StopTarget {
			t.Errorf("seed %d: got %v at %v after %d evaluations, want %v", c.Seed, r.Value, r.X, r.Evaluations, target)
		}
	}
}

func TestAStartGetsADescentAtItsOwnScale(t *testing.T) {
	for name, v := range map[string]optimizer.Variable{
		"either sign":   {Min: -1e30, Max: 1e30, Start: new(30.0)},
		"zero":          {Min: -1e10, Max: 1e10, Start: new(0.0)},
		"far too small": {Min: 0, Max: 1e10, Start: new(0.7)},
		"rounded":       {Min: 0, Max: 1e10, Start: new(0.7), Round: tenths},
		"log":           {Min: 1e-20, Max: 1e20, Log: true, Start: new(20.0)},
		"whole":         {Min: -1e12, Max: 1e12, Integer: true, Start: new(3.0)},
	} {
		t.Run(name, func(t *testing.T) {
			requireReached(t, job("auto", 120, slices.Repeat([]optimizer.Variable{v}, 2)...), func(x []float64) []float64 {
				a, b := x[0]-40, x[0]+x[1]-65
				return []float64{math.Log1p(a*a/900 + b*b/900)}
			}, 1e-4)
		})
	}
}

// failingWhere returns bowl, but for where a condition holds.
func failingWhere(fails func(x []float64) bool) objective {
	return func(x []float64) []float64 {
		if fails(x) {
			return []float64{math.NaN()}
		}
		return bowl(x)
	}
}

func TestADescentLeavesAStartThatFails(t *testing.T) {
	requireReached(t, job("auto", 70, box(6, -1, 1.3)...), failingWhere(func(x []float64) bool { return x[0] < 0.6 }), 1e-3)
}

func TestFewFailuresFollowEachOtherOnceARunHasSucceeded(t *testing.T) {
	const dimension = 3
	f := failingWhere(func(x []float64) bool { return bowl(x)[0] > 1 })
	c := job("auto", 300, slices.Repeat([]optimizer.Variable{{Min: -9, Max: 5, Start: new(1.3)}}, dimension)...)
	for c.Seed = 1; c.Seed <= 5; c.Seed++ {
		streak, longest := 0, 0
		begin(t, c, func(x []float64) []float64 {
			streak++
			if !math.IsNaN(f(x)[0]) {
				streak = 0
			}
			longest = max(longest, streak)
			return f(x)
		}).finish()
		if longest > 5*(dimension+1) {
			t.Errorf("seed %d: %d failures in a row", c.Seed, longest)
		}
	}
}

func TestACodeDoesNotSpoilADescent(t *testing.T) {
	for name, edge := range map[string]float64{"beside the start": -0.5, "at the start": 0.5} {
		t.Run(name, func(t *testing.T) {
			requireReached(t, job("auto", 50, box(3, -2, 2)...), func(x []float64) []float64 {
				if min(x[0], x[1]+1) < edge {
					return []float64{1e30}
				}
				return bowl(x)
			}, 1e-6)
		})
	}
}

func TestADescentComesBackFromAFlatConstraint(t *testing.T) {
	for name, flatten := range map[string]func(excess float64) float64{
		"capped":    func(excess float64) float64 { return min(excess, 0.2) },
		"cut short": func(excess float64) float64 { return min(excess, 0.2+0.03*math.Sin(1e3*excess)) },
		"yes or no": func(excess float64) float64 { return max(0, math.Copysign(1, excess)) },
	} {
		t.Run(name, func(t *testing.T) {
			c := job("auto", 150, box(3, 0.1, 30)...)
			c.Constraints = []optimizer.Constraint{{Max: new(0.0)}}
			requireReached(t, c, func(x []float64) []float64 {
				return []float64{x[0] + x[1] + x[2], flatten(1/x[0] + 1/x[1] + 1/x[2] - 3)}
			}, 3.1)
		})
	}
}

func TestANoisySearchAnswersFromWhereTheSimulatorWorks(t *testing.T) {
	f := failingWhere(func(x []float64) bool { return x[0]+x[1] > 1 })
	c := job("auto", 200, box(2, -2, 2)...)
	c.Noisy = true
	for c.Seed = 1; c.Seed <= 5; c.Seed++ {
		rng := rand.New(rand.NewPCG(c.Seed, 1))
		r := begin(t, c, func(x []float64) []float64 { return []float64{f(x)[0] + 0.05*rng.NormFloat64()} }).finish()
		if value := f(r.X)[0]; !(value < 0.6) || r.Repeats < 16 {
			t.Errorf("seed %d: got %v at %v from %d repeats, want about 0.5 from 16", c.Seed, value, r.X, r.Repeats)
		}
	}
}

func TestConflictingLimitsAreMissedAsLittleAsTheyCanBe(t *testing.T) {
	const least = 0.4625 // at a gain of 14 and a bias of 10
	for _, unit := range []float64{1, 1e6} {
		for seed := range uint64(4) {
			c := job("auto", 200, optimizer.Variable{Max: 40}, optimizer.Variable{Min: 1, Max: 10})
			c.Seed, c.Constraints = seed+1, []optimizer.Constraint{{Min: new(26.0)}, {Min: new(2 * unit)}}
			r := begin(t, c, func(x []float64) []float64 { return []float64{x[1], x[0], unit * x[1] / math.Pow(10, x[0]/20)} }).finish()
			if math.Abs(r.Violation-least) > 0.01 {
				t.Errorf("in units of %g with seed %d, the violation is %v at %v", unit, c.Seed, r.Violation, r.X)
			}
		}
	}
}
