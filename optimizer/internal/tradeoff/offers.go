package tradeoff

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// A move is a way to search a patch.
type move int

const (
	// A glide changes all the variables together, which is best where the models are good.
	glide move = iota
	// A tweak changes a few. The rest then add no error, and its result teaches the models more.
	tweak
	// A leap leaves the trust region, for other branches of the front.
	leap

	moves
)

// choose returns the guess that promises most, or nil if this turn goes to a plain trial.
func (r *Run) choose() *guess {
	if r.state.Space.Dimension() > mostAxes || method.Off("surrogate") {
		return nil
	}
	r.credit += allowance(r.results, r.state.Width)
	r.offers = slices.DeleteFunc(r.offers, func(g *guess) bool { return r.results-g.made > staleAfter(r.results) })
	if r.state.Chance(plainShare+blurredShare*(1-r.clarity())) || r.credit <= 0 && len(r.offers) == 0 {
		return nil
	}
	var stick *yardstick
	if len(r.leaders) > 0 {
		stick = r.newYardstick()
	}
	r.gatherOffers(stick)
	r.offers = slices.DeleteFunc(r.offers, func(g *guess) bool { return !r.revalue(g, stick) })
	if len(r.offers) == 0 {
		return nil
	}
	best := 0
	for i, g := range r.offers {
		if g.beats(r.offers[best]) {
			best = i
		}
	}
	chosen := r.offers[best]
	r.offers = slices.Delete(r.offers, best, best+1)
	return chosen
}

// gatherOffers searches as many patches as the credit covers.
func (r *Run) gatherOffers(stick *yardstick) {
	dimension := r.state.Space.Dimension()
	outputs := r.state.Problem.Count(problem.Goal) + r.state.Problem.Count(problem.Constraint)
	for patches := 0; r.credit > 0 && patches < mostPatches; patches++ {
		r.credit -= patchWork(min(sampleSize(dimension), r.results), dimension, outputs, len(r.leaders))
		r.offers = append(r.offers, r.searchPatch(r.centre(stick), r.drawMove(), stick)...)
	}
	r.credit = min(r.credit, 0)
}

// drawMove favours those that suit the models' clarity, and whose promises have been kept.
func (r *Run) drawMove() move {
	clarity := r.clarity()
	weights := []float64{glide: clarity, tweak: 1 - clarity, leap: leapWeight * clarity}
	floats.Mul(weights, r.faith[:])
	draw := r.state.Rand.Float64() * floats.Sum(weights)
	for m := range moves - 1 {
		draw -= weights[m]
		if draw < 0 {
			return m
		}
	}
	return moves - 1
}

// revalue sets an offer's gain to what can be expected of it now, and reports whether it is worth keeping.
func (r *Run) revalue(g *guess, stick *yardstick) bool {
	isOut := func(out *guess) bool { return r.distance(out.u, g.u) <= newsShare*newsShare*g.length*g.length }
	if g.Failed || slices.ContainsFunc(r.expected, isOut) {
		return false
	}
	if stick == nil {
		return true
	}
	g.gain = stick.gain(g.Costs, -shortfall)
	if g.gain > 0 {
		g.gain *= r.faith[g.move] * math.Pow(missDiscount, float64(g.centre.misses))
		if g.move != tweak {
			g.gain *= r.clarity()
		}
	}
	return g.Feasible() && g.gain > -shortfall
}

// centre chooses where to model next: mostly a point of the front that has room around it.
func (r *Run) centre(stick *yardstick) *individual {
	rng, members := r.state.Rand, len(r.population)
	if stick == nil {
		return r.population[min(rng.IntN(members), rng.IntN(members), rng.IntN(members))]
	}
	if r.state.Chance(memberShare) {
		return r.population[rng.IntN(members)]
	}
	best, most := r.leaders[0], -1.0
	for range centreTries {
		i := rng.IntN(len(r.leaders))
		if room := stick.roomAround(i) * math.Pow(missDiscount, float64(r.leaders[i].misses)); room > most {
			best, most = r.leaders[i], room
		}
	}
	return best
}

// judge learns from the result of a guess how far to trust the models.
func (r *Run) judge(g *guess, m *method.Member) {
	from, kept := g.centre, 0.0 // the share of its promise
	switch {
	case !m.Finite():
	case len(r.leaders) == 0:
		if m.Violation < from.Violation {
			kept = 1
		}
	case m.Feasible():
		stick := r.newYardstick()
		if gain := stick.gain(m.Costs, 0); gain > 0 {
			kept = gain / max(gain, stick.gain(g.Costs, 0))
		}
	}
	r.faith[g.move] += faithRate * (max(kept, leastFaith) - r.faith[g.move])
	switch {
	case g.move == leap:
	case kept > goodShare:
		from.radius, from.misses = min(max(from.radius, growth*g.length), mostRadius), 0
	case kept == 0:
		from.radius, from.misses = max(shrinkage*min(from.radius, 2*g.length), leastRadius), from.misses+1
	}
	r.take(m, from.radius)
}
