package optimizer

import (
	"math"
	"slices"
	"sort"
)

var (
	pWide  = float64(0.25)
	pArch  = float64(1.4)
	pShape = float64(1)
	pEpsQ  = float64(0.3)
	pEpsT  = float64(0.5)
	pNmin  = float64(4)
	pEnd   = float64(0.97)
)

// autoDE is a run of differential evolution whose population shrinks as it goes. It has no
// barriers: each result is applied as it comes.
type autoDE struct {
	*auto
	autoDEPlan
	design  autoDesign
	members []*member // best first
	archive []*member // members that were replaced, to draw differences from
	memory  autoMemory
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
	length   float64 // it ends after this many candidates, or with the budget
	expected float64 // the candidates that it is likely to get
	size     int     // of the first population
	greedy   bool    // a successful trial replaces the worst member, and not its parent
}

func newAutoDE(a *auto, plan autoDEPlan) *autoDE {
	r := &autoDE{auto: a, autoDEPlan: plan, memory: newAutoMemory()}
	r.design = newAutoDesign(a.space.dimension(), plan.size, a.rng)
	r.guide = newAutoGuide(a, plan.expected, r.ahead)
	if len(a.limits) > 0 {
		r.tolerance = math.MaxFloat64
	}
	return r
}

func (r *autoDE) propose(x []float64) autoTicket {
	// However many candidates are out at once, a run needs some rounds of them.
	left := min(r.left(), max(r.length, pRounds*float64(r.width()))-float64(r.proposed))
	r.progress += (1 - r.progress) / max(1, left)
	r.proposed++
	if r.design.left > 0 || len(r.members) < autoLeastMembers {
		r.design.next(x, r.space, r.rng)
		return r.adopt
	}
	if ticket := r.guide.step(x, r.members[0], r.admit); ticket != nil {
		return ticket
	}
	parent := r.members[r.proposed%len(r.members)]
	setting := r.screenedTrial(x, parent)
	learn := r.guide.watch(x)
	return func(trial *member) {
		learn(trial)
		r.memory.record(setting, r.gain(parent, trial))
		r.contest(parent, trial)
		if r.trials++; r.trials >= len(r.members) {
			r.endGeneration()
		}
	}
}

// ahead is outcome.better, but for violations within the tolerance.
func (r *autoDE) ahead(a, b *member) bool {
	if a.violation <= r.tolerance && b.violation <= r.tolerance && a.value != b.value {
		return a.value < b.value
	}
	return a.better(&b.outcome)
}

// gain is how much better a trial is than its parent: finite, and 0 if it is not.
func (r *autoDE) gain(parent, trial *member) float64 {
	switch {
	case !r.ahead(trial, parent):
		return 0
	case parent.violation > max(trial.violation, r.tolerance):
		return clamp(parent.violation-trial.violation, 1e-300, 1e300)
	}
	return clamp(parent.value-trial.value, 1e-300, 1e300)
}

// contest lets a trial in if it is no worse than its parent, so that a plateau can be crossed.
func (r *autoDE) contest(parent, trial *member) {
	r.idle++
	seat, won := slices.Index(r.members, parent), r.ahead(trial, parent)
	switch {
	case r.greedy && (won || r.ahead(parent, trial)), seat < 0 && won:
		r.admit(trial)
	case seat >= 0 && !r.ahead(parent, trial):
		r.remove(seat)
		r.insert(trial)
		if won {
			r.idle = 0
		}
	}
}

func (r *autoDE) adopt(m *member) {
	r.guide.record(m)
	r.admit(m)
}

// admit lets m in if there is room, or in the place of the worst member if it is better.
func (r *autoDE) admit(m *member) {
	if len(r.members) >= r.targetSize() && !r.ahead(m, r.members[len(r.members)-1]) || r.holds(m) {
		return
	}
	r.idle = 0
	r.insert(m)
	r.shrink()
}

func (r *autoDE) holds(m *member) bool {
	return slices.ContainsFunc(r.members, func(own *member) bool { return own.value == m.value && slices.Equal(own.x, m.x) }) && len(r.members) >= autoLeastMembers
}

func (r *autoDE) insert(m *member) {
	i := sort.Search(len(r.members), func(i int) bool { return !r.ahead(r.members[i], m) })
	r.members = slices.Insert(r.members, i, m)
}

func (r *autoDE) remove(i int) {
	r.archive = append(r.archive, r.members[i])
	r.members = slices.Delete(r.members, i, i+1)
	for len(r.archive) > int(pArch*float64(len(r.members))) {
		drop, last := r.rng.IntN(len(r.archive)), len(r.archive)-1
		r.archive[drop], r.archive = r.archive[last], r.archive[:last]
	}
}

// targetSize falls in a straight line. Many trials of few members would be wasted, so it keeps
// up with the number of candidates out.
func (r *autoDE) targetSize() int {
	size := pNmin + max(0, float64(r.size)-pNmin)*math.Pow(1-r.progress, pShape)
	return int(math.Round(max(size, min(pWide*float64(r.width()), r.mostMembers()))))
}

func (r *autoDE) shrink() {
	for size := r.targetSize(); len(r.members) > size; {
		r.remove(len(r.members) - 1)
	}
}

func (r *autoDE) endGeneration() {
	r.trials = 0
	r.generations++
	r.memory.update()
	r.shrink()
	if r.tolerance > 0 {
		r.tighten()
	}
	lead, tail := r.members[0], r.members[len(r.members)*3/4]
	level := bestFirst(lead, tail) == 0 && r.idle > 5*len(r.members)+r.width()
	r.converged = level || r.tolerance == 0 && r.hopeless(lead, tail)
}

// tighten lowers the tolerance until only a minority of the members is within it.
func (r *autoDE) tighten() {
	violations := make([]float64, len(r.members))
	for i, m := range r.members {
		violations[i] = m.violation
	}
	slices.Sort(violations)
	r.tolerance = min(r.tolerance, violations[int(pEpsQ*float64(len(violations)))])
	if r.progress > pEpsT {
		r.tolerance = 0
	}
	members := r.members
	r.members = make([]*member, 0, len(members)+1)
	for _, m := range members {
		r.insert(m)
	}
}

func (r *autoDE) population() []*member { return r.members }

func (r *autoDE) gaining() bool { return false }

func (r *autoDE) finished() bool {
	stalled := r.idle > 30*len(r.members)+20*r.space.dimension()+2*r.width()
	return len(r.members) > 0 && (r.converged || stalled || r.progress >= 1 || r.left() < (1-pEnd)*r.length && !r.greedy)
}

// unpolished reports whether the run found the best point of all, but did not converge on it.
func (r *autoDE) unpolished() bool {
	return !r.converged && !r.best.better(&r.members[0].outcome) && !math.IsInf(r.best.value, 0)
}
