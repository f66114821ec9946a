package optimizer

import (
	"slices"
)

// auto is the default search: runs of a differential evolution that a model guides, one after
// another. It never waits for a result.
type auto struct {
	environment
	run         *autoRun
	runs        int
	generations int64 // of the finished runs
	best        *member
	scan        *autoScan
	local       *autoLocal

	tickets []autoTicket // by tag
	free    []int        // tags not in use
}

// An autoTicket hears the result of one candidate.
type autoTicket func(*member)

func newAuto(env environment) method {
	a := &auto{environment: env}
	a.restart()
	for i := range min(len(env.known), 2000) {
		a.immigrate(env.known[i])
	}
	return a
}

func (a *auto) propose(x []float64) (int, bool) {
	ticket := a.next(x)
	if len(a.free) == 0 {
		a.tickets = append(a.tickets, ticket)
		return len(a.tickets) - 1, true
	}
	tag := a.free[len(a.free)-1]
	a.free, a.tickets[tag] = a.free[:len(a.free)-1], ticket
	return tag, true
}

func (a *auto) next(x []float64) autoTicket {
	if len(a.starts) > 0 {
		copy(x, a.starts[0])
		a.starts = a.starts[1:]
		return a.run.adopt
	}
	if a.run.finished() {
		a.restart()
	}
	if t := a.side(x); t != nil {
		return t
	}
	return a.run.propose(x)
}

func (a *auto) tell(tag int, x []float64, result outcome) {
	m := a.note(x, result)
	ticket := a.tickets[tag]
	a.tickets[tag], a.free = nil, append(a.free, tag)
	ticket(m)
}

// note makes the member for a result. Members never change, so the parts share them.
func (a *auto) note(x []float64, result outcome) *member {
	m := new(member)
	m.set(x, result)
	a.space.snap(m.x)
	if a.best == nil || m.better(&a.best.outcome) {
		a.best = m
	}
	return m
}

// out counts the candidates that await their results.
func (a *auto) out() int { return len(a.tickets) - len(a.free) }

func (a *auto) restart() {
	if a.run != nil {
		a.generations += a.run.generations
	}
	a.run = newAutoRun(a, a.planRun())
	a.runs++
}

func (a *auto) generation() int64 { return a.generations + a.run.generations }

func (a *auto) members() []member {
	var members []member
	for _, s := range a.run.members {
		members = append(members, *s.member)
	}
	return members
}

func (a *auto) immigrate(m member) bool {
	if slices.ContainsFunc(a.run.members, func(s *autoSeat) bool { return slices.Equal(s.x, m.x) }) {
		return false
	}
	a.run.adopt(a.note(m.x, m.outcome))
	return true
}

func (a *auto) budgetChanged() {}
