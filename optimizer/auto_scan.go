package optimizer

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/optimizer/internal/line"
)

// autoScan searches each axis by itself, if the objective is a sum of terms in one variable each.
// Finding out that it is not, as most are not, costs two evaluations.
type autoScan struct {
	*auto
	base   *member
	tests  []autoScanTest // still to propose
	passed int

	lines   []*line.Search // by axis, through base
	ready   []int          // the axes that have no candidate out
	since   int            // probes since the lines' best points were last combined
	changed bool           // one of those points has moved since
	refuted bool           // the objective is not separable after all
}

type autoScanTest struct {
	x      []float64
	ticket autoTicket
}

// autoScanProbes is the most points on a line. It falls in very many dimensions, to bound memory.
func autoScanProbes(dimension int) int { return min(250, 500_000/max(dimension, 1)) }

func newAutoScan(a *auto, members []*member) *autoScan {
	s := &autoScan{auto: a, base: members[0]}
	switch other := members[len(members)/2]; {
	case len(a.limits) > 0 || !isFinite(s.base):
	case len(other.x) == 1:
		s.start()
	case isFinite(other):
		s.test(other)
	}
	return s
}

// test queues two points that swap a random half of the coordinates of base and other. If the
// objective is separable, their values have the same sum as those two.
func (s *autoScan) test(other *member) {
	one, two := slices.Clone(s.base.x), slices.Clone(other.x)
	for _, j := range s.rng.Perm(len(one))[:len(one)/2] {
		one[j], two[j] = two[j], one[j]
	}
	var changes []float64
	ticket := func(m *member) {
		s.sprint.adopt(m)
		if changes = append(changes, m.value-s.base.value); len(changes) < 2 {
			return
		}
		interaction := changes[0] + changes[1] - (other.value - s.base.value)
		if math.Abs(interaction) < 1e-6*(math.Abs(changes[0])+math.Abs(changes[1])) {
			s.pass(other)
		}
	}
	s.tests = append(s.tests, autoScanTest{one, ticket}, autoScanTest{two, ticket})
}

// pass starts the scan on the second test passed, as one split may be lucky.
func (s *autoScan) pass(other *member) {
	if s.passed++; s.passed < 2 {
		s.test(other)
	} else {
		s.start()
	}
}

func (s *autoScan) start() {
	for j := range s.space.axes {
		a := &s.space.axes[j]
		snap := func(x float64) float64 {
			if a.kind == realAxis {
				return x
			}
			return a.coordinate(a.value(x))
		}
		s.lines = append(s.lines, line.New(a.lower, a.upper, snap, s.base.x[j], s.base.value))
		s.ready = append(s.ready, j)
	}
}

// propose returns nil if the scan has nothing to evaluate.
func (s *autoScan) propose(x []float64) autoTicket {
	if len(s.tests) > 0 {
		test := s.tests[0]
		s.tests = s.tests[1:]
		copy(x, test.x)
		return test.ticket
	}
	if s.refuted {
		return nil
	}
	for len(s.ready) > 0 && (!s.changed || s.since < len(x)) {
		j := s.ready[0]
		s.ready = s.ready[1:]
		if at, ok := s.lines[j].Next(); ok && s.lines[j].Len() < autoScanProbes(len(x)) {
			return s.probe(x, j, at)
		}
	}
	if s.changed {
		return s.combine(x)
	}
	return nil
}

func (s *autoScan) probe(x []float64, j int, at float64) autoTicket {
	copy(x, s.base.x)
	x[j] = at
	s.since++
	return func(m *member) {
		_, least := s.lines[j].Best()
		if len(m.x) == 1 { // there is nothing to combine it with
			s.sprint.adopt(m)
		} else if m.value < least {
			s.changed = true
		}
		s.lines[j].Add(at, m.value)
		s.ready = append(s.ready, j)
	}
}

// combine proposes the best point of every line at once, whose gains should add up.
func (s *autoScan) combine(x []float64) autoTicket {
	promised := 0.0
	for j, l := range s.lines {
		var least float64
		x[j], least = l.Best()
		promised += s.base.value - least
	}
	s.since, s.changed = 0, false
	return func(m *member) {
		s.refuted = s.refuted || !(math.Abs(s.base.value-m.value-promised) <= 1e-4*promised)
		s.sprint.adopt(m)
	}
}
