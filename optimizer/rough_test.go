package optimizer_test

import (
	"math"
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
				return []float64{math.Log1p(math.Pow(x[0]-40, 2)/900 + math.Pow(x[0]+x[1]-65, 2)/900)}
			}, 1e-4)
		})
	}
}
