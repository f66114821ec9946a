package tradeoff

import (
	"cmp"
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/problem/front"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// An individual is a result, in the run's coordinates.
type individual struct {
	*method.Member
	u      []float64
	radius float64 // how far from it a model is trusted
	serial int
	misses int // steps from it in a row that added nothing
}

// An archive is what a run remembers.
type archive struct {
	results int
	history []*individual // the latest, oldest first
	leaders []*individual // the front, thinned if it is large

	// The population is the best by dominance and crowding. Its worse members keep other branches alive.
	population, newcomers []*individual
	fixedSize             int // the user's choice, or 0

	scale front.Scale // of the leaders
}

// add remembers a point, and reports whether it joined the front.
func (a *archive) add(p *individual) bool {
	a.results++
	p.serial = a.results
	a.history = append(a.history[max(0, len(a.history)+1-memory):], p)
	if !p.Finite() {
		return false
	}
	a.newcomers = append(a.newcomers, p)
	if !p.Feasible() || slices.ContainsFunc(a.leaders, func(l *individual) bool { return front.Covers(l.Costs, p.Costs) }) {
		return false
	}
	a.leaders = append(slices.DeleteFunc(a.leaders, func(l *individual) bool { return front.Covers(p.Costs, l.Costs) }), p)
	if len(a.leaders) > mostLeaders {
		thinned := front.Thin(asFront(a.leaders), mostLeaders*2/3)
		a.leaders = a.leaders[:0]
		for _, kept := range thinned {
			a.leaders = append(a.leaders, kept.Item)
		}
	}
	a.scale = front.Scale{}
	return true
}

func asFront(points []*individual) []front.Point[*individual] {
	converted := make([]front.Point[*individual], len(points))
	for i, p := range points {
		converted[i] = front.Point[*individual]{Costs: p.Costs, Item: p}
	}
	return converted
}

// cull lets the newcomers compete for the population's places.
func (a *archive) cull(size int) {
	all := slices.Concat(a.population, a.newcomers)
	members := make([]method.Member, len(all))
	for i, p := range all {
		members[i] = *p.Member
	}
	a.population, a.newcomers = a.population[:0], a.newcomers[:0]
	for _, i := range method.Order(members)[:min(size, len(all))] {
		a.population = append(a.population, all[i])
	}
}

func (a *archive) best() []*individual {
	if len(a.leaders) == 0 {
		return a.population
	}
	return a.leaders
}

// measure returns the scale on which gains are measured: the front's range in each goal. Where the
// front has none yet, the population's stands in.
func (a *archive) measure() front.Scale {
	if a.scale.Low != nil {
		return a.scale
	}
	a.scale = front.ScaleOf(asFront(a.leaders))
	wider := front.ScaleOf(asFront(slices.Concat(a.leaders[:1], a.population)))
	for j, low := range a.scale.Low {
		if len(a.leaders) <= len(a.scale.Low) || a.scale.High[j] == low {
			a.scale.High[j] = max(a.scale.High[j], wider.High[j], math.Nextafter(low, math.Inf(1)))
		}
	}
	return a.scale
}

// nearest lists the remembered points nearest by a distance, up to the nth that succeeded.
func (a *archive) nearest(n int, distance func(u []float64) float64) []*individual {
	type neighbour struct {
		*individual
		distance float64
	}
	var all []neighbour
	for _, q := range a.history {
		all = append(all, neighbour{q, distance(q.u)})
	}
	for _, q := range a.best() {
		if q.serial < a.history[0].serial {
			all = append(all, neighbour{q, distance(q.u)})
		}
	}
	slices.SortFunc(all, func(p, q neighbour) int { return cmp.Or(cmp.Compare(p.distance, q.distance), p.serial-q.serial) })
	var near []*individual
	for _, q := range all {
		near = append(near, q.individual)
		if q.Finite() {
			n--
			if n == 0 {
				break
			}
		}
	}
	return near
}
