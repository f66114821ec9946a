// Package tradeoff searches for the front of several goals. It models the goals and the constraints
// around one point of the front after another, and evaluates where the models expect the front's
// hypervolume to grow most. Differential evolution among the best points finds other branches.
package tradeoff

import (
	"slices"

	"github.com/atoll-opt/atoll/optimizer/internal/kernel"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// A Run never waits for a result: it takes the candidates that are out to be what it expects.
type Run struct {
	state *method.State
	chart method.Chart
	archive
	modeller
	design method.Design

	offers   []*guess
	expected []*guess       // those that are out
	credit   float64        // of multiplications, for modelling
	faith    [moves]float64 // the share of their promises that each move has lately kept
}

// New returns a run that has seen nothing, but will be given so many points to start from. The
// population is 0 unless the user set it.
func New(state *method.State, population, given int) *Run {
	r := &Run{state: state, faith: [moves]float64{firstFaith, firstFaith, firstFaith}}
	r.texture = kernel.NewTexture(state.Space.Dimension(), false)
	r.chart = method.NewChart(state.Space, state.Space.Box(), state.Space.Ordered())
	r.fixedSize = population
	r.design = method.NewDesign(designSize(state.Space.Dimension(), state.Width))
	r.design.Skip(given)
	return r
}

// Designing reports whether the run is still spreading its first points over the box.
func (r *Run) Designing() bool { return r.design.Left() > 0 || r.results < r.state.Space.Dimension()+2 }

// place returns x with its ordered axes in the chart. The run works in such coordinates.
func (r *Run) place(x []float64) []float64 {
	u := slices.Clone(x)
	for i, j := range r.chart.Axes {
		u[j] = r.chart.Along(i, x[j])
	}
	return u
}

// point is the reverse of place.
func (r *Run) point(x, u []float64) {
	copy(x, u)
	for i, j := range r.chart.Axes {
		x[j] = r.chart.Coordinate(i, u[j])
	}
}

// snap moves u to where it would really be evaluated.
func (r *Run) snap(u []float64) {
	space := r.state.Space
	for _, j := range r.chart.Axes {
		u[j] = method.Clamp(u[j], 0, 1)
	}
	if len(space.Discrete)+len(space.Rules) == 0 {
		return
	}
	x := make([]float64, len(u))
	r.point(x, u)
	if !space.Allows(x) {
		space.Repair(x, r.state.Rand)
	}
	space.Snap(x)
	copy(u, r.place(x))
}

// Adopt gives it a result, and reports whether that joined its front.
func (r *Run) Adopt(m *method.Member) bool { return r.take(m, firstRadius) }

func (r *Run) take(m *method.Member, radius float64) (joined bool) {
	joined = r.add(&individual{Member: m, u: r.place(m.X), radius: radius})
	if size := r.populationSize(); len(r.newcomers) >= min(size, max(1, r.results/4)) {
		r.cull(size)
	}
	if r.results%r.populationSize() == 0 {
		r.state.CountGeneration()
	}
	return joined
}

// Propose writes the next candidate into x.
func (r *Run) Propose(x []float64) method.Ticket {
	adopt := func(m *method.Member) { r.Adopt(m) }
	if r.design.Left() > 0 || len(r.population) < leastDonors {
		r.design.Next(x, r.state.Space, r.state.Rand)
		if space := r.state.Space; r.state.Chance(bentShare) {
			for i, j := range r.chart.Axes {
				x[j] = r.chart.Coordinate(i, (x[j]-space.Lower[j])/(space.Upper[j]-space.Lower[j]))
			}
		}
		return adopt
	}
	if len(r.state.Space.Choices) > 0 && r.state.Chance(rechooseShare*youth(r.results)) {
		r.point(x, r.rechoose())
		return adopt
	}
	g := r.choose()
	if g == nil {
		r.point(x, r.plainTrial())
		return adopt
	}
	r.point(x, g.u)
	r.expected = append(r.expected, g)
	return func(m *method.Member) {
		r.expected = slices.DeleteFunc(r.expected, func(other *guess) bool { return other == g })
		r.judge(g, m)
	}
}

// Leaders lists the front that the run knows or, while no point is feasible, its population.
func (r *Run) Leaders() []*method.Member {
	return membersOf(r.best())
}

// Recent lists the latest results, oldest first.
func (r *Run) Recent() []*method.Member { return membersOf(r.history) }

func membersOf(points []*individual) (members []*method.Member) {
	for _, p := range points {
		members = append(members, p.Member)
	}
	return members
}
