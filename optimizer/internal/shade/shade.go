// Package shade is differential evolution of the L-SHADE family: F and CR are drawn from a history
// of successes, and the population shrinks as the run goes. It has no barriers: each result is
// applied as it comes.
package shade

import (
	"math"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
	"github.com/atoll-opt/atoll/optimizer/internal/surrogate"
)

// A Plan says how long a run is meant to last.
type Plan struct {
	// Length is the number of candidates, and Rounds the least number of windows of them.
	Length, Rounds float64
	// Size is that of the first population.
	Size int
	// Greedy lets any good trial replace the worst member. Otherwise it must beat its own parent,
	// which keeps the population in many valleys.
	Greedy bool
	// Left is how many more candidates the budget allows the run, and Width how many of them are
	// out at once. Both may change as it goes.
	Left, Width func() float64
}

// Run is a [method.Run].
type Run struct {
	state     *method.State
	plan      Plan
	design    method.Design
	members   []*method.Member // best first
	archive   []*method.Member // members that were replaced, to draw differences from
	successes successHistories
	basis     basis
	surrogate *surrogate.Surrogate

	// tolerance is the violation that still counts as none. It falls to 0, which lets the
	// population close in on a thin feasible region from all sides.
	tolerance float64
	progress  float64 // from 0 to 1
	proposed  int
	trials    int // heard in this generation
	idle      int // trials since a member last improved
	converged bool
}

// New starts a run from a Latin hypercube.
func New(state *method.State, plan Plan) *Run {
	r := &Run{state: state, plan: plan, successes: newSuccessHistories()}
	r.design = method.NewDesign(plan.Size)
	r.surrogate = surrogate.New(state, plan.Length, r.ahead)
	if len(state.Problem.Limits()) > 0 {
		r.tolerance = math.MaxFloat64
	}
	return r
}

// SkipDesign leaves out so many of the first points, as others will take their place.
func (r *Run) SkipDesign(points int) { r.design.Skip(points) }

// advance counts a candidate. Progress is a share of what is left, so it follows a changed budget.
func (r *Run) advance() {
	planned := max(r.plan.Length, r.plan.Rounds*r.plan.Width()) - float64(r.proposed)
	r.progress += (1 - r.progress) / max(1, min(planned, r.plan.Left()))
	r.proposed++
}

// Propose implements [method.Run].
func (r *Run) Propose(x []float64) method.Ticket {
	r.advance()
	if r.design.Left() > 0 || len(r.members) < LeastMembers {
		r.design.Next(x, r.state.Space, r.state.Rand)
		return r.Adopt
	}
	lead := r.members[0]
	if ticket := r.surrogate.Step(x, lead, func(m *method.Member) { r.contest(lead, m) }); ticket != nil {
		return ticket
	}
	parent := r.members[r.proposed%len(r.members)]
	setting := r.screenedTrial(x, parent)
	learn := r.surrogate.Watch(x)
	return func(trial *method.Member) {
		learn(trial)
		r.successes.record(setting, r.gain(parent, trial))
		r.contest(parent, trial)
		r.trials++
		if r.trials >= len(r.members) {
			r.endGeneration()
		}
	}
}

func (r *Run) endGeneration() {
	r.trials = 0
	r.state.CountGeneration()
	r.successes.update()
	r.shrink()
	if r.tolerance > 0 {
		r.tighten()
		return
	}
	lead, tail := r.members[0], r.members[len(r.members)*3/4]
	level := method.BestFirst(lead, tail) == 0 && r.idle > levelGenerations*len(r.members)+r.state.Width
	r.converged = level || r.state.Hopeless(lead, tail)
}

// Population implements [method.Run].
func (r *Run) Population() []*method.Member { return r.members }

// Surrogate returns the run's model, for another run to go on from.
func (r *Run) Surrogate() *surrogate.Surrogate { return r.surrogate }

// Gaining implements [method.Run]. A DE is paced by its plan, so it never asks for more.
func (r *Run) Gaining() bool { return false }

// Finished implements [method.Run].
func (r *Run) Finished() bool {
	stalled := r.tolerance == 0 && r.idle > stallGenerations*len(r.members)+stallTrials*r.state.Space.Dimension()+2*r.state.Width
	return len(r.members) > 0 && (r.converged || stalled || r.progress > 1-1e-9)
}

// Unpolished reports whether the run found the best point of all, but did not converge on it.
func (r *Run) Unpolished() bool {
	return !r.converged && !r.state.Best.Beats(r.members[0]) && !math.IsInf(r.state.Best.Cost, 0)
}

// Footprint is roughly the most float64s in a run, for results of the given width.
func Footprint(dimension, width, population int) int64 {
	const bookkeeping = 11
	// The members, an archive and a design.
	points := 4*int64(max(population, MostMembers(dimension))) + int64(surrogate.Memory(dimension))
	return points*int64(dimension+width+bookkeeping) + surrogate.Footprint(dimension, width)
}
