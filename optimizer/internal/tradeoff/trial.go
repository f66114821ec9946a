package tradeoff

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

func (r *Run) populationSize() int {
	if r.fixedSize > 0 {
		return r.fixedSize
	}
	return populationSize(r.results, r.state.Width)
}

// parent is the better of two members. The population is in order.
func (r *Run) parent() *point {
	rng, n := r.state.Rand, len(r.population)
	if len(r.leaders) > 0 && r.state.Chance(leaderShare) {
		return r.leaders[rng.IntN(len(r.leaders))]
	}
	return r.population[min(rng.IntN(n), rng.IntN(n))]
}

// trial is a point of differential evolution near a parent. It changes all the variables, as suits
// goals that mix them, or only a few.
func (r *Run) trial(parent *point) []float64 {
	rng, space := r.state.Rand, r.state.Space
	donor := func() []float64 { return r.population[rng.IntN(len(r.population))].u }
	u, a, b := slices.Clone(parent.u), donor(), donor()
	for tries := 0; tries < 4 && slices.Equal(a, b); tries++ {
		b = donor()
	}
	f, base, rate := math.Pow(leastF, rng.Float64()), parent.u, 1.0
	if !r.state.Chance(wholeShare) {
		base, rate = donor(), fewRate*rng.Float64()
	}
	forced, mutated := rng.IntN(len(u)), -1
	if rate < 1 && r.state.Chance(mutationShare) {
		mutated = forced
	}
	for j := range u {
		choice := space.Axes[j].Kind == method.Choice
		switch {
		case j == mutated && choice:
			u[j] = float64(rng.IntN(int(space.Axes[j].Size())))
		case j == mutated:
			u[j] += rng.NormFloat64() * widestMutation * math.Pow(finestMutation, rng.Float64())
		case j != forced && !r.state.Chance(rate):
		case choice:
			if r.state.Chance(f) {
				u[j] = a[j]
			}
		default:
			u[j] = base[j] + f*(a[j]-b[j])
		}
	}
	r.snap(u)
	return u
}

// distance is the square of that in the unit cube, where another choice is half a side away.
func (r *Run) distance(a, b []float64) (sum float64) {
	for _, j := range r.chart.Axes {
		sum += (a[j] - b[j]) * (a[j] - b[j])
	}
	for _, j := range r.state.Space.Choices {
		if a[j] != b[j] {
			sum += 0.25
		}
	}
	return sum
}
