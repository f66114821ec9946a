package tradeoff

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/atoll-opt/atoll/internal/problem/front"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

func (r *Run) populationSize() int {
	if r.fixedSize > 0 {
		return r.fixedSize
	}
	return populationSize(r.results, r.state.Width)
}

// parent is a leader, or the better of two members. The population is in order.
func (r *Run) parent() *individual {
	rng, n := r.state.Rand, len(r.population)
	if len(r.leaders) > 0 && r.state.Chance(leaderShare) {
		return r.leaders[rng.IntN(len(r.leaders))]
	}
	return r.population[min(rng.IntN(n), rng.IntN(n))]
}

// plainTrial is one that no model has judged, so it can find what the models know nothing of.
func (r *Run) plainTrial() []float64 {
	if len(r.leaders) > 1 && r.state.Chance(extendShare*youth(r.results)) {
		return r.extend()
	}
	if r.state.Chance(leapShare) {
		return r.leap(r.parent())
	}
	return r.trial(r.parent(), r.state.Chance(wholeShare))
}

// extend goes on past an end of the front, in the direction from another of its points.
func (r *Run) extend() []float64 {
	rng := r.state.Rand
	u, from := slices.Clone(r.anEnd().u), r.leaders[rng.IntN(len(r.leaders))].u
	f := rng.Float64()
	for _, j := range r.chart.Axes {
		u[j] += f * (u[j] - from[j])
	}
	if slices.Equal(u, from) {
		return r.leap(r.parent())
	}
	r.snap(u)
	return u
}

// trial is a point of differential evolution near a parent. It changes all the variables, as suits
// goals that mix them, or only a few.
func (r *Run) trial(parent *individual, whole bool) []float64 {
	rng, space := r.state.Rand, r.state.Space
	if len(r.leaders) > leastDonors && r.state.Chance(conformShare) {
		return r.conform(parent)
	}
	donor := func() []float64 { return r.population[rng.IntN(len(r.population))].u }
	u, a, b := slices.Clone(parent.u), donor(), donor()
	for tries := 0; tries < 4 && slices.Equal(a, b); tries++ {
		b = donor()
	}
	f, base, rate := math.Pow(leastF, rng.Float64()), parent.u, 1.0
	if !whole {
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

// leap draws some of a parent's variables afresh, often at a bound, where other branches of a front may lie.
func (r *Run) leap(parent *individual) []float64 {
	rng, u := r.state.Rand, slices.Clone(parent.u)
	rate, forced := rng.Float64()*rng.Float64(), rng.IntN(len(u))
	for j := range u {
		switch a := &r.state.Space.Axes[j]; {
		case j != forced && !r.state.Chance(rate):
		case a.Kind == method.Choice:
			u[j] = float64(rng.IntN(int(a.Size())))
		default:
			u[j] = (1+2*overshoot)*rng.Float64() - overshoot
		}
	}
	r.snap(u)
	return u
}

// rechoose gives a point the choice that has been tried least near it, of which a model knows too little
// to offer it. An end gets another leader's choice: only the very same point with a better one can beat it.
func (r *Run) rechoose() (best []float64) {
	rng, space, farthest := r.state.Rand, r.state.Space, -1.0
	atEnd := len(r.leaders) > 0 && r.state.Chance(0.5)
	for try := 0; try < rechooseTries || farthest == 0 && try < 2*rechooseTries; try++ {
		u, j := slices.Clone(r.parent().u), space.Choices[rng.IntN(len(space.Choices))]
		option := float64(rng.IntN(int(space.Axes[j].Size())))
		if atEnd && try < rechooseTries {
			u, option = slices.Clone(r.anEnd().u), u[j]
		}
		u[j] = option
		r.snap(u)
		gap := math.Inf(1)
		for _, p := range slices.Concat(r.history, r.leaders) {
			if p.u[j] == u[j] {
				gap = min(gap, r.distance(p.u, u))
			}
		}
		if gap > farthest {
			best, farthest = u, gap
		}
	}
	return best
}

func (r *Run) anEnd() *individual {
	ends := front.Ends(asFront(r.leaders))
	return r.leaders[ends[r.state.Rand.IntN(len(ends))]]
}

// conform draws a parent towards the middle of some leaders, along the axes on which they agree most.
// Many variables of a design are the same all along its front.
func (r *Run) conform(parent *individual) []float64 {
	rng := r.state.Rand
	sample := make([]*individual, conformSample)
	for i := range sample {
		sample[i] = r.leaders[rng.IntN(len(r.leaders))]
	}
	u, column := slices.Clone(parent.u), make([]float64, len(sample))
	widest := conformSpread * rng.Float64()
	for _, j := range r.chart.Axes {
		for i, p := range sample {
			column[i] = p.u[j]
		}
		slices.Sort(column)
		middle := column[len(column)/4 : len(column)-len(column)/4]
		if spread := middle[len(middle)-1] - middle[0]; spread < widest {
			u[j] = stat.Mean(middle, nil) + conformJitter*spread*rng.NormFloat64()
		} else if r.state.Chance(conformRoam) {
			u[j] += spread * rng.NormFloat64()
		}
	}
	r.snap(u)
	return u
}

// distance is the square of that in the unit cube.
func (r *Run) distance(a, b []float64) (sum float64) {
	for _, j := range r.chart.Axes {
		sum += (a[j] - b[j]) * (a[j] - b[j])
	}
	return sum + r.mismatch(a, b)
}

// mismatch is the part of that for the choices, of which each other one is half a side away.
func (r *Run) mismatch(a, b []float64) (sum float64) {
	for _, j := range r.state.Space.Choices {
		if a[j] != b[j] {
			sum += 0.25
		}
	}
	return sum
}
