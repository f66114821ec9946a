package optimizer

import "math"

// autoDE is a run of differential evolution whose population shrinks as it goes. It has no
// barriers: each result is applied as it comes.
type autoDE struct {
	*auto
	autoDEPlan
	design  autoDesign
	members []*member // best first
	archive []*member // members that were replaced, to draw differences from
	tuner   autoTuner
	basis   autoBasis
	guide   *autoGuide

	// tolerance is the violation that still counts as none. It falls to 0, which lets the
	// population close in on a thin feasible region from all sides.
	tolerance float64
	progress  float64 // from 0 to 1
	proposed  int
	trials    int // heard in this generation
	idle      int // trials since a member last improved
	converged bool
}

type autoDEPlan struct {
	length  float64 // the number of candidates
	rounds  float64 // the least number of windows of them
	reserve float64 // it ends sooner if only this much of the budget is left
	size    int     // of the first population
	// greedy marks a sprint. There any good trial replaces the worst member, where in a marathon it
	// must beat its own parent, which keeps the population in many valleys.
	greedy bool
}

func newAutoDE(a *auto, plan autoDEPlan) *autoDE {
	r := &autoDE{auto: a, autoDEPlan: plan, tuner: newAutoTuner()}
	r.design = newAutoDesign(a.space.dimension(), plan.size, a.rng)
	r.guide = newAutoGuide(a, plan.length, r.ahead)
	if len(a.limits) > 0 {
		r.tolerance = math.MaxFloat64
	}
	return r
}

// advance counts a candidate. Progress is a share of what is left, so it follows a changed budget.
func (r *autoDE) advance() {
	planned := max(r.length, r.rounds*r.sprintWidth()) - float64(r.proposed)
	allowed := r.left() - r.reserve
	if r.greedy {
		r.sprints.byDE++
	} else {
		allowed *= 1 - r.sprintShare()
	}
	r.progress += (1 - r.progress) / max(1, min(planned, allowed))
	r.proposed++
}

func (r *autoDE) propose(x []float64) autoTicket {
	r.advance()
	if r.design.left > 0 || len(r.members) < autoLeastMembers {
		r.design.next(x, r.space, r.rng)
		return r.adopt
	}
	lead := r.members[0]
	if ticket := r.guide.step(x, lead, func(m *member) { r.contest(lead, m) }); ticket != nil {
		return ticket
	}
	parent := r.members[r.proposed%len(r.members)]
	setting := r.screenedTrial(x, parent)
	learn := r.guide.watch(x)
	return func(trial *member) {
		learn(trial)
		r.tuner.record(setting, r.gain(parent, trial))
		r.contest(parent, trial)
		if r.trials++; r.trials >= len(r.members) {
			r.endGeneration()
		}
	}
}

func (r *autoDE) endGeneration() {
	r.trials = 0
	r.generations++
	r.tuner.update()
	r.shrink()
	if r.tolerance > 0 {
		r.tighten()
	}
	lead, tail := r.members[0], r.members[len(r.members)*3/4]
	level := bestFirst(lead, tail) == 0 && r.idle > 5*len(r.members)+r.width()
	r.converged = level || r.tolerance == 0 && r.hopeless(lead, tail)
}

func (r *autoDE) population() []*member { return r.members }

func (r *autoDE) gaining() bool { return false }

func (r *autoDE) finished() bool {
	stalled := r.idle > 30*len(r.members)+20*r.space.dimension()+2*r.width()
	return len(r.members) > 0 && (r.converged || stalled || r.progress > 1-1e-9)
}

// unpolished reports whether the run found the best point of all, but did not converge on it.
func (r *autoDE) unpolished() bool {
	return !r.converged && !r.best.better(&r.members[0].outcome) && !math.IsInf(r.best.value, 0)
}
