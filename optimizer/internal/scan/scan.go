// Package scan searches each axis by itself, if the objective is a sum of terms in one variable each.
// Finding out that it is not, as most are not, costs two evaluations.
package scan

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// A Scan works along the axes through one point.
type Scan struct {
	state  *method.State
	offer  method.Ticket // takes the points that others can use
	base   *method.Member
	tests  []test // still to propose
	passed int

	lines   []*line // by axis, through base
	ready   []int   // the axes that have no candidate out
	since   int     // probes since the lines' best points were last combined
	changed bool    // one of those points has moved since
	refuted bool    // the objective is not separable after all
}

type test struct {
	x      []float64
	ticket method.Ticket
}

// New starts from the first of some members, which are best first. Points that may be of use to
// others are passed to offer.
func New(state *method.State, members []*method.Member, offer method.Ticket) *Scan {
	s := &Scan{state: state, offer: offer, base: members[0]}
	switch other := members[len(members)/2]; {
	case len(state.Problem.Limits())+len(state.Space.Rules) > 0 || !s.base.Finite():
	case len(other.X) == 1:
		s.start()
	case other.Finite():
		s.queueTest(other)
	}
	return s
}

// queueTest queues two points that swap a random half of the coordinates of base and other. If the
// objective is separable, their values have the same sum as those two.
func (s *Scan) queueTest(other *method.Member) {
	one, two := slices.Clone(s.base.X), slices.Clone(other.X)
	for _, j := range s.state.Rand.Perm(len(one))[:len(one)/2] {
		one[j], two[j] = two[j], one[j]
	}
	var changes []float64
	ticket := func(m *method.Member) {
		s.offer(m)
		changes = append(changes, m.Cost-s.base.Cost)
		if len(changes) < 2 {
			return
		}
		interaction := changes[0] + changes[1] - (other.Cost - s.base.Cost)
		if math.Abs(interaction) < separableError*(math.Abs(changes[0])+math.Abs(changes[1])) {
			s.pass(other)
		}
	}
	s.tests = append(s.tests, test{one, ticket}, test{two, ticket})
}

// pass starts the scan once enough tests have passed.
func (s *Scan) pass(other *method.Member) {
	s.passed++
	if s.passed < testsToPass {
		s.queueTest(other)
	} else {
		s.start()
	}
}

func (s *Scan) start() {
	for j := range s.state.Space.Axes {
		a := &s.state.Space.Axes[j]
		s.lines = append(s.lines, newLine(a.Lower, a.Upper, a.Snap, s.base.X[j], s.base.Cost))
		s.ready = append(s.ready, j)
	}
}

// Propose writes the next candidate into x, or returns nil if the scan has nothing to evaluate.
func (s *Scan) Propose(x []float64) method.Ticket {
	if len(s.tests) > 0 {
		next := s.tests[0]
		s.tests = s.tests[1:]
		copy(x, next.x)
		return next.ticket
	}
	if s.refuted {
		return nil
	}
	for len(s.ready) > 0 && (!s.changed || s.since < len(x)) {
		j := s.ready[0]
		s.ready = s.ready[1:]
		if at, ok := s.lines[j].Next(); ok && s.lines[j].Len() < mostProbes(len(x)) {
			return s.probe(x, j, at)
		}
	}
	if s.changed {
		return s.combine(x)
	}
	return nil
}

func (s *Scan) probe(x []float64, j int, at float64) method.Ticket {
	copy(x, s.base.X)
	x[j] = at
	s.since++
	return func(m *method.Member) {
		_, least := s.lines[j].Best()
		if len(m.X) == 1 { // there is nothing to combine it with
			s.offer(m)
		} else if m.Cost < least {
			s.changed = true
		}
		s.lines[j].Add(at, m.Cost)
		s.ready = append(s.ready, j)
	}
}

// combine proposes the best point of every line at once, whose gains should add up.
func (s *Scan) combine(x []float64) method.Ticket {
	promised := 0.0
	for j, l := range s.lines {
		var least float64
		x[j], least = l.Best()
		promised += s.base.Cost - least
	}
	s.since, s.changed = 0, false
	return func(m *method.Member) {
		s.refuted = s.refuted || !(math.Abs(s.base.Cost-m.Cost-promised) <= combinedError*promised)
		s.offer(m)
	}
}
