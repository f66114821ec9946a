// Package auto is the default search. It is only a policy, which shares the candidates between parts
// that never wait for a result:
//
//   - sprints, short greedy runs one after another, which get furthest on a small budget;
//   - a marathon, one differential evolution that is sized to use the rest of a large budget;
//   - a scan of each axis, if the objective turns out to be separable.
package auto

import (
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
	"github.com/atoll-opt/atoll/optimizer/internal/scan"
	"github.com/atoll-opt/atoll/optimizer/internal/shade"
	"github.com/atoll-opt/atoll/optimizer/internal/surrogate"
)

// Traits describes auto.
var Traits = method.Traits{
	New: newAuto, LeastPopulation: shade.LeastMembers, Steady: true, Window: defaultWindow,
	Footprint: func(dimension, width, population int) int64 { // of a sprint, a marathon and a scan
		return 2*shade.Footprint(dimension, width, population) + scan.Footprint(dimension)
	},
}

type auto struct {
	method.State
	budget     *method.Budget
	window     int
	population int // 0 unless the user set it
	starts     [][]float64

	sprint   method.Run
	marathon *shade.Run // nil while the budget has no room for one
	scan     *scan.Scan // nil until there are points to start it from

	sprints   sprintTally
	marathons int // started so far

	tickets []method.Ticket // by tag
	spare   []int           // the tags not in use
}

func newAuto(env method.Environment) method.Method {
	a := &auto{
		State:  method.State{Space: env.Space, Problem: env.Problem, Rand: env.Rand, Width: env.Window},
		budget: env.Budget, window: env.Window, population: env.Population, starts: env.Starts,
	}
	first := a.newSprintDE()
	a.sprint = first
	// The best go in last, as the surrogate remembers only so many.
	for _, m := range slices.Backward(env.Known[:min(len(env.Known), surrogate.Memory(env.Space.Dimension()))]) {
		first.Adopt(a.Note(m.X, m.Outcome))
	}
	first.SkipDesign(len(env.Known) + len(env.Starts))
	return a
}

func (a *auto) Propose(x []float64) (tag int, ok bool) {
	if len(a.spare) == 0 {
		a.spare, a.tickets = append(a.spare, len(a.tickets)), append(a.tickets, nil)
	}
	tag, a.spare = a.spare[len(a.spare)-1], a.spare[:len(a.spare)-1]
	a.measureWidth()
	a.tickets[tag] = a.next(x)
	return tag, true
}

func (a *auto) Tell(tag int, x []float64, result problem.Outcome) {
	ticket := a.tickets[tag]
	a.tickets[tag], a.spare = nil, append(a.spare, tag)
	a.measureWidth()
	ticket(a.Note(x, result))
}

func (a *auto) measureWidth() {
	if a.window == 0 {
		a.Width = len(a.tickets) - len(a.spare)
	}
}

func (a *auto) next(x []float64) method.Ticket {
	if len(a.starts) > 0 {
		copy(x, a.starts[0])
		a.starts = a.starts[1:]
		return a.sprint.Adopt
	}
	a.replaceFinishedRuns()
	if a.scan == nil && len(a.sprint.Population()) >= shade.LeastMembers {
		a.scan = scan.New(&a.State, a.sprint.Population(), func(m *method.Member) { a.sprint.Adopt(m) })
	}
	if a.scan != nil && a.Chance(scanShare) {
		if ticket := a.scan.Propose(x); ticket != nil {
			return ticket
		}
	}
	if a.marathonsTurn() {
		return a.marathon.Propose(x)
	}
	a.sprints.count(a.sprint)
	return a.sprint.Propose(x)
}

// migrating is the run that trades members with other islands. A marathon is kept from the
// sprints' points, which would pull it into the first valley found.
func (a *auto) migrating() method.Run {
	if a.marathon != nil {
		return a.marathon
	}
	return a.sprint
}

func (a *auto) Members() []method.Member {
	var members []method.Member
	for _, m := range a.migrating().Population() {
		members = append(members, *m)
	}
	return members
}

func (a *auto) Immigrate(m method.Member) bool {
	arrival, run := a.Note(m.X, m.Outcome), a.migrating()
	members := run.Population()
	if len(members) > 0 && !m.Beats(members[len(members)-1]) || method.Among(arrival.X, members) {
		return false
	}
	run.Adopt(arrival)
	return true
}
