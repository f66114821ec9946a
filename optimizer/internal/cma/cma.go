// Package cma is CMA-ES with no barriers: a generation is the next results to arrive, whenever they
// were sampled. Between generations it goes on against a surrogate, as far as that has earned.
package cma

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
	"github.com/atoll-opt/atoll/optimizer/internal/surrogate"
)

// Run is a [method.Run].
type Run struct {
	state     *method.State
	normal    *Distribution
	surrogate *surrogate.Surrogate

	lead  *method.Member
	heard []*method.Member // the generation so far, at the points as sampled

	medians     []*method.Member // of the recent generations, oldest first
	contracting bool             // they are closing in on the lead
	coolings    int              // since the lead last improved
	done        bool
}

// Broad starts around a random point, and covers much of the box with generations of the given size.
func Broad(state *method.State, size int, modelled bool) *Run {
	space := state.Space
	mean, deviations := make([]float64, space.Dimension()), make([]float64, space.Dimension())
	for j, lower := range space.Lower {
		width := space.Upper[j] - lower
		mean[j], deviations[j] = lower+width*(broadMargin+(1-2*broadMargin)*state.Rand.Float64()), width/broadCut
	}
	r := newRun(state, NewDistribution(mean, deviations, size))
	if !modelled {
		r.surrogate.Disable()
	}
	return r
}

// Polish goes on from the first of another run's members, with their spread and that of the latest
// trials that its surrogate has seen, if it has one.
func Polish(state *method.State, members []*method.Member, seen *surrogate.Surrogate, size int) *Run {
	recent := members
	if seen != nil {
		recent = slices.Concat(members, seen.Latest(spreadPoints*state.Space.Dimension()+spreadExtra))
	}
	r := newRun(state, Around(members[0].X, method.Points(recent), size))
	r.lead, r.contracting = members[0], true
	if seen != nil {
		r.surrogate.Inherit(seen)
	}
	return r
}

func newRun(state *method.State, normal *Distribution) *Run {
	length := usualGenerations * state.Dimension() * float64(normal.Size())
	r := &Run{state: state, normal: normal, surrogate: surrogate.New(state, length, (*method.Member).Beats)}
	r.surrogate.Shape = normal.Shape()
	r.widen()
	return r
}

// Propose implements [method.Run].
func (r *Run) Propose(x []float64) method.Ticket {
	if r.lead != nil {
		if ticket := r.surrogate.Step(x, r.lead, func(m *method.Member) { r.hear(m, m.X) }); ticket != nil {
			return ticket
		}
	}
	sampled := r.sample(x)
	learn := r.surrogate.Watch(x)
	origin := slices.Clone(r.normal.Mean)
	return func(m *method.Member) {
		learn(m)
		// The mean may have moved on. Taken as a point, a late sample would pull it back and shrink
		// the steps, so it is taken as a step.
		for j, from := range origin {
			sampled[j] += r.normal.Mean[j] - from
		}
		r.state.Space.Clip(sampled)
		r.hear(m, sampled)
	}
}

// sample fills x with a point to evaluate, and returns it as it was before rounding, which is
// what the distribution must learn from.
func (r *Run) sample(x []float64) []float64 {
	r.normal.Sample(x, r.state.Rand)
	r.state.Space.Clip(x)
	sampled := slices.Clone(x)
	r.state.Space.Snap(x)
	return sampled
}

// Adopt implements [method.Run].
func (r *Run) Adopt(m *method.Member) {
	r.surrogate.Record(m)
	r.hear(m, m.X)
}

func (r *Run) hear(m *method.Member, sampled []float64) {
	if r.lead == nil || m.Beats(r.lead) {
		r.lead, r.coolings = m, 0
	}
	if r.done {
		return
	}
	r.heard = append(r.heard, &method.Member{X: sampled, Outcome: m.Outcome})
	if len(r.heard) < r.normal.Size() {
		return
	}
	r.state.CountGeneration()
	r.update(r.heard)
	r.judge(r.heard)
	r.heard = r.heard[:0]
	r.rehearse()
}

// update sorts a generation, best first, and adapts the distribution to it.
func (r *Run) update(generation []*method.Member) {
	slices.SortStableFunc(generation, method.BestFirst)
	r.done = !r.normal.Update(method.Points(generation))
	r.widen()
}

// widen keeps a fair share of the samples rounding to a neighbouring integer or choice.
func (r *Run) widen() {
	space := r.state.Space
	for _, j := range space.Discrete {
		a := &space.Axes[j]
		value := a.Value(r.normal.Mean[j])
		halfStep := (a.Coordinate(value+1) - a.Coordinate(value)) / 2
		share := min(mostDiscreteShare, discreteChanges/float64(len(space.Discrete)))
		r.normal.Widen(j, halfStep/(math.Sqrt2*math.Erfcinv(share)))
	}
}

// rehearse runs generations on the model's guesses, which cost no evaluations.
func (r *Run) rehearse() {
	r.surrogate.Refit(r.lead)
	earned := int(mostRehearsals*(r.surrogate.Skill()-surrogate.UsefulSkill)/(1-surrogate.UsefulSkill) + r.state.Rand.Float64())
	x := make([]float64, r.state.Space.Dimension())
	for n := min(earned, r.surrogate.AffordableGuesses()); n > 0 && !r.done; n-- {
		generation := make([]*method.Member, r.normal.Size())
		for i := range generation {
			sampled := r.sample(x)
			generation[i] = &method.Member{X: sampled, Outcome: r.surrogate.Guess(x).Outcome}
		}
		r.update(generation)
	}
}

// judge ends the run if it has converged. If its medians have stopped improving, it is adrift on
// ripples that are finer than its steps, so those are shortened; it ends if that keeps failing.
func (r *Run) judge(ranked []*method.Member) {
	size := len(ranked)
	level := method.BestFirst(r.lead, ranked[size-1]) == 0
	r.done = r.done || level || r.state.Hopeless(ranked[0], ranked[size*3/4])

	patience := patienceGenerations + (patienceSamples*r.state.Space.Dimension()+patienceWindows*r.state.Width)/size
	r.medians = append(r.medians, &method.Member{Outcome: ranked[size/2].Outcome})
	if len(r.medians) < 2*patience {
		return
	}
	r.medians = r.medians[len(r.medians)-2*patience:]
	before := slices.SortedFunc(slices.Values(r.medians[:patience]), method.BestFirst)[patience/2]
	now := slices.SortedFunc(slices.Values(r.medians[patience:]), method.BestFirst)[patience/2]
	r.contracting = math.Abs(now.Cost-r.lead.Cost) < contraction*math.Abs(before.Cost-r.lead.Cost)
	if !now.Beats(before) {
		r.normal.Sigma *= cooling
		r.medians, r.coolings = nil, r.coolings+1
		r.done = r.done || r.coolings > mostCoolings
	}
}

// Population implements [method.Run]. It is the lead and the latest results.
func (r *Run) Population() []*method.Member {
	if r.lead == nil {
		return nil
	}
	members := slices.DeleteFunc(slices.Clone(r.surrogate.Latest(r.normal.Size())), func(m *method.Member) bool { return m == r.lead })
	slices.SortStableFunc(members, method.BestFirst)
	return append([]*method.Member{r.lead}, members...)
}

// Gaining implements [method.Run]. It is true of a run that holds the best point of all, and is
// closing in on a better one.
func (r *Run) Gaining() bool { return r.contracting && r.lead == r.state.Best }

// Finished implements [method.Run].
func (r *Run) Finished() bool { return r.done }
