package optimizer

import (
	"math/rand/v2"
	"slices"
)

// auto is the default search. It shares its candidates between three parts, none of which ever
// waits for a result:
//
//   - sprints, short greedy runs one after another, which get furthest on a small budget;
//   - a marathon, one differential evolution that is sized to use the rest of a large budget;
//   - a scan of each axis, if the objective turns out to be separable.
//
// auto_plan.go decides which run comes next, and docs/search.md gives the reasons.
type auto struct {
	environment
	discrete autoDiscrete
	best     *member

	sprint   autoRun
	marathon *autoDE   // nil while the budget has no room for one
	scan     *autoScan // nil until there are points to start it from

	sprints     autoSprints
	marathons   int   // started so far
	generations int64 // of all runs together

	tickets []autoTicket // by tag
	spare   []int        // the tags not in use
}

// autoLeastMembers is a parent and three others.
const autoLeastMembers = 4

// An autoTicket is told the result of one candidate.
type autoTicket func(*member)

// An autoRun is a search from its first points until it converges.
type autoRun interface {
	propose(x []float64) autoTicket
	// adopt offers it a point that it did not propose.
	adopt(*member)
	// population lists its current points, best first.
	population() []*member
	// gaining reports whether it deserves most of the evaluations for now.
	gaining() bool
	finished() bool
}

func newAuto(env environment) method {
	a := &auto{environment: env, discrete: newAutoDiscrete(env.space, env.rng)}
	first := a.newSprintDE()
	a.sprint = first
	// The best go in last, as the guide remembers only so many.
	for _, m := range slices.Backward(env.known[:min(len(env.known), autoMemory(env.space.dimension()))]) {
		first.adopt(a.note(m.x, m.outcome))
	}
	first.design.skip(len(env.known) + len(env.starts))
	a.known = nil
	return a
}

func (a *auto) propose(x []float64) (tag int, ok bool) {
	if len(a.spare) == 0 {
		a.spare, a.tickets = append(a.spare, len(a.tickets)), append(a.tickets, nil)
	}
	tag, a.spare = a.spare[len(a.spare)-1], a.spare[:len(a.spare)-1]
	a.tickets[tag] = a.next(x)
	return tag, true
}

func (a *auto) next(x []float64) autoTicket {
	if len(a.starts) > 0 {
		copy(x, a.starts[0])
		a.starts = a.starts[1:]
		return a.sprint.adopt
	}
	a.replaceFinishedRuns()
	if a.scan == nil && len(a.sprint.population()) >= autoLeastMembers {
		a.scan = newAutoScan(a, a.sprint.population())
	}
	if a.scan != nil && chance(a.rng, autoScanShare) {
		if ticket := a.scan.propose(x); ticket != nil {
			return ticket
		}
	}
	if a.marathonsTurn() {
		return a.marathon.propose(x)
	}
	return a.sprint.propose(x)
}

func (a *auto) tell(tag int, x []float64, result outcome) {
	ticket := a.tickets[tag]
	a.tickets[tag], a.spare = nil, append(a.spare, tag)
	ticket(a.note(x, result))
}

// note makes the member for a result. It never changes, so the parts can share it.
func (a *auto) note(x []float64, result outcome) *member {
	m := new(member)
	m.set(x, result)
	a.space.snap(m.x)
	if a.best == nil || m.better(&a.best.outcome) {
		a.best = m
	}
	return m
}

// width is the number of candidates that are out at once.
func (a *auto) width() int {
	if a.window > 0 {
		return a.window
	}
	return len(a.tickets) - len(a.spare)
}

func (a *auto) generation() int64 { return a.generations }

// migrating is the run that trades members with other islands. A marathon is kept from the
// sprints' points, which would pull it into the first valley found.
func (a *auto) migrating() autoRun {
	if a.marathon != nil {
		return a.marathon
	}
	return a.sprint
}

func (a *auto) members() []member {
	var members []member
	for _, m := range a.migrating().population() {
		members = append(members, *m)
	}
	return members
}

func (a *auto) immigrate(m member) bool {
	arrival, run := a.note(m.x, m.outcome), a.migrating()
	members := run.population()
	if len(members) > 0 && !m.better(&members[len(members)-1].outcome) ||
		slices.ContainsFunc(members, func(own *member) bool { return slices.Equal(own.x, arrival.x) }) {
		return false
	}
	run.adopt(arrival)
	return true
}

// budgetChanged has nothing to do: the runs read the budget at each step.
func (a *auto) budgetChanged() {}

func chance(rng *rand.Rand, probability float64) bool { return rng.Float64() < probability }

func bestFirst(a, b *member) int { return compareMembers(*a, *b) }

func pointsOf(members []*member) [][]float64 {
	points := make([][]float64, len(members))
	for i, m := range members {
		points[i] = m.x
	}
	return points
}
