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
	base    *member
	trials  []func(x []float64) autoTicket // the tests' candidates that are still to propose
	passed  int                            // tests
	lines   []*line.Search                 // by axis, through base
	ready   []int                          // the axes that have no candidate out
	rounds  int                            // the limit of probes on an axis
	probes  []int                          // made, by axis
	since   int                            // probes since the lines' best points were last combined
	changed bool                           // whether one of those points has moved since
}

const (
	autoScanTests = 2
	// autoScanMemory bounds the points that all lines hold together.
	autoScanMemory = 500_000
)

func newAutoScan(a *auto, members []*member) *autoScan {
	s := &autoScan{auto: a, base: members[0]}
	if other := members[len(members)/2]; len(a.limits) == 0 && len(other.x) > 1 && isFinite(s.base) && isFinite(other) {
		s.test(other)
	}
	return s
}

// test queues two points that swap a random half of the coordinates of base and other. If the
// objective is separable, their values have the same sum as those two.
func (s *autoScan) test(other *member) {
	pair := [2][]float64{slices.Clone(s.base.x), slices.Clone(other.x)}
	for _, j := range s.rng.Perm(len(other.x))[:len(other.x)/2] {
		pair[0][j], pair[1][j] = pair[1][j], pair[0][j]
	}
	var changes []float64
	hear := func(m *member) {
		s.sprint.adopt(m)
		if changes = append(changes, m.value-s.base.value); len(changes) < len(pair) {
			return
		}
		interaction := changes[0] + changes[1] - (other.value - s.base.value)
		if math.Abs(interaction) < 1e-6*(math.Abs(changes[0])+math.Abs(changes[1])) {
			s.pass(other)
		}
	}
	for _, point := range pair {
		s.trials = append(s.trials, func(x []float64) autoTicket {
			copy(x, point)
			return hear
		})
	}
}

func (s *autoScan) pass(other *member) {
	if s.passed++; s.passed < autoScanTests {
		s.test(other)
		return
	}
	s.probes, s.rounds = make([]int, len(other.x)), min(250, autoScanMemory/len(other.x))
	for j := range s.space.axes {
		a := &s.space.axes[j]
		s.lines = append(s.lines, line.New(a.lower, a.upper, func(x float64) float64 { return autoSnap(a, x) }, s.base.x[j], s.base.value))
		s.ready = append(s.ready, j)
	}
}

func autoSnap(a *axis, x float64) float64 {
	if a.kind == realAxis {
		return x
	}
	return a.coordinate(a.value(x))
}

// propose returns nil if the scan has nothing to evaluate.
func (s *autoScan) propose(x []float64) autoTicket {
	if len(s.trials) > 0 {
		trial := s.trials[0]
		s.trials = s.trials[1:]
		return trial(x)
	}
	if s.changed && (s.since >= len(x) || len(s.ready) == 0 && s.since > len(x)/2) {
		return s.combine(x)
	}
	for len(s.ready) > 0 {
		j := s.ready[0]
		s.ready = s.ready[1:]
		if at, ok := s.lines[j].Next(); ok && s.probes[j] < s.rounds {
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
	s.probes[j]++
	s.since++
	return func(m *member) {
		_, least := s.lines[j].Best()
		s.changed = s.changed || m.value < least
		s.lines[j].Add(at, m.value)
		s.ready = append(s.ready, j)
	}
}

// combine proposes the best point of every line at once.
func (s *autoScan) combine(x []float64) autoTicket {
	for j, l := range s.lines {
		x[j], _ = l.Best()
	}
	s.since, s.changed = 0, false
	return func(m *member) { s.sprint.adopt(m) }
}
