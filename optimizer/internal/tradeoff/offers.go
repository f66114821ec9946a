package tradeoff

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// choose returns the guess that promises most, or nil if this turn goes to a plain trial.
func (r *Run) choose() *guess {
	dimension := r.state.Space.Dimension()
	size := sampleSize(dimension)
	if size == 0 || method.Off("surrogate") {
		return nil
	}
	r.credit += allowance(r.results, r.state.Width)
	if r.state.Chance(plainShare) || r.credit <= 0 && len(r.offers) == 0 {
		return nil
	}
	var stick *yardstick
	if len(r.leaders) > 0 {
		stick = r.newYardstick()
	}
	r.offers = slices.DeleteFunc(r.offers, func(g *guess) bool { return float64(r.results-g.made) > shelfLife })
	for patches := 0; r.credit > 0 && patches < int(mostPatches); patches++ {
		r.credit -= patchWork(min(size, r.results), dimension, len(r.margins)+r.state.Problem.Count(problem.Goal), len(r.leaders))
		if p := r.newPatch(r.centre(stick), size, stick); p != nil {
			r.offers = append(r.offers, p.search(int(predictions))...)
		}
	}
	r.credit = min(r.credit, 0)
	var best *guess
	r.offers = slices.DeleteFunc(r.offers, func(g *guess) bool {
		if g.Failed || stick != nil && !g.Feasible() || slices.ContainsFunc(r.expected, func(e *guess) bool { return r.distance(e.u, g.u) < math.Pow(newsShare*g.length, 2) }) {
			return true
		}
		if stick != nil {
			if g.gain = stick.gain(g.Costs, 0); g.gain <= 0 {
				return true
			}
			g.gain *= math.Pow(doubt, float64(g.centre.misses))
		}
		if best == nil || g.beats(best) {
			best = g
		}
		return false
	})
	r.offers = slices.DeleteFunc(r.offers, func(g *guess) bool { return g == best })
	return best
}

// centre chooses where to model next: mostly a point of the front that has room around it.
func (r *Run) centre(stick *yardstick) *point {
	rng := r.state.Rand
	if stick == nil {
		return r.population[min(rng.IntN(len(r.population)), rng.IntN(len(r.population)), rng.IntN(len(r.population)))]
	}
	if r.state.Chance(memberShare) {
		return r.population[rng.IntN(len(r.population))]
	}
	var best *point
	most := -1.0
	for range int(centreTries) {
		i := rng.IntN(len(r.leaders))
		// The second nearest, as a point at the edge of a gap has a neighbour on its other side.
		first, second := 4.0, 4.0
		for k, rival := range stick.rivals {
			gap := 0.0
			for j, v := range rival {
				gap += (v - stick.rivals[i][j]) * (v - stick.rivals[i][j])
			}
			if k != i && gap < second {
				first, second = min(first, gap), max(first, gap)
			}
		}
		if room := second * math.Pow(doubt, float64(r.leaders[i].misses)); room > most {
			best, most = r.leaders[i], room
		}
	}
	return best
}

// judge learns from the result of a guess how far to trust the models.
func (r *Run) judge(g *guess, m *method.Member) {
	from, kept := g.centre, 0.0
	if m.Finite() {
		for k, value := range r.state.Problem.Select(problem.Constraint, m.Values) {
			l, expected := r.state.Problem.Limits()[k], g.Values[len(g.Costs)+k]
			miss := math.Abs(value - expected)
			if min(expected-l.Lower, l.Upper-expected) < 3*(miss+r.margins[k]) {
				if r.margins[k] == 0 {
					r.margins[k] = miss
				}
				r.margins[k] *= math.Pow(method.Clamp(miss/r.margins[k], 0.01, 100), marginRate)
			}
		}
		switch {
		case len(r.leaders) == 0:
			if m.Violation < from.Violation {
				kept = 1
			}
		case m.Feasible():
			stick := r.newYardstick()
			kept = stick.gain(m.Costs, 0) / max(1e-300, stick.gain(g.Costs, 0))
		}
	}
	switch {
	case kept > goodShare:
		from.radius, from.misses = min(max(from.radius, growth*g.length), mostRadius), 0
	case kept <= 0:
		from.radius, from.misses = max(shrinkage*min(from.radius, 2*g.length), leastRadius), from.misses+1
	}
	r.take(m, from.radius)
}
