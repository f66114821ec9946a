package optimizer

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// warmStart holds the points that the user gave, in search coordinates.
type warmStart struct {
	starts [][]float64     // to be evaluated; the start point comes first
	known  []method.Member // best first
}

// loadWarmStart reads the user's points. Evaluated ones go into the cache, and compete to be the best.
func (s *Search) loadWarmStart(c Config) warmStart {
	var warm warmStart
	for _, p := range c.WarmStart {
		if !c.takes(p.X) {
			continue
		}
		x := s.space.Encode(p.X)
		if len(p.Values) == 0 {
			warm.starts = append(warm.starts, lawful(s.space, p.X))
			continue
		}
		if !s.space.Allows(x) {
			continue
		}
		if m := s.know(x, p.Values); !m.Failed {
			warm.known = append(warm.known, m)
		}
	}
	warm.known = distinct(warm.known)
	if c.hasStart() {
		warm.starts = slices.Insert(warm.starts, 0, lawful(s.space, c.startVector()))
	}
	return warm
}

// know takes in a result that cost this search no evaluation, and returns its member.
func (s *Search) know(x, values []float64) method.Member {
	// Residuals that are not known are infinite, so that no model learns from them.
	values = slices.Concat(values, slices.Repeat([]float64{math.Inf(1)}, s.problem.Width()-len(values)))
	result := s.problem.Judge(values)
	s.space.Decode(s.vector, x)
	if s.cache != nil {
		s.cache.put(s.cache.key(s.vector), values)
	}
	if result.Better(&s.applied.best.Outcome) {
		s.applied.best.Set(s.vector, result)
		s.applied.bestID = 0
	}
	if joins(&s.front, &result) {
		s.extendFront(found{slices.Clone(s.vector), values, 0}, &result)
	}
	return method.Member{X: x, Outcome: result}
}

// Add offers a running search a point that it did not ask for, with its values. Like a point of the
// warm start, it costs no evaluation. The run then depends on when it was added.
func (s *Search) Add(p Point) error {
	if len(p.X) != len(s.vector) || len(p.Values) != s.problem.Width() {
		return fmt.Errorf("a point needs %d variables and %d values, got %d and %d",
			len(s.vector), s.problem.Width(), len(p.X), len(p.Values))
	}
	if i := firstOutside(s.config.Variables, p.X); i >= 0 {
		return fmt.Errorf("variable %d must be %s, got %v", i+1, s.config.Variables[i].domain(), p.X[i])
	}
	result := s.problem.Judge(p.Values)
	if s.added = true; result.Better(&s.applied.best.Outcome) || joins(&s.front, &result) {
		s.applied.improvedAt = s.applied.evaluations
	}
	m := s.know(s.space.Encode(p.X), p.Values)
	for _, is := range s.islands {
		if !m.Failed && is.method.Immigrate(m) {
			break
		}
	}
	s.reason = cmp.Or(s.reason, s.verdict())
	return nil
}

// distinct sorts the best first and drops repeats, whose differences would all be zero.
func distinct(members []method.Member) []method.Member {
	slices.SortStableFunc(members, func(a, b method.Member) int {
		if order := method.BestFirst(&a, &b); order != 0 {
			return order
		}
		return slices.Compare(a.X, b.X)
	})
	return method.Sorted(slices.CompactFunc(members, func(a, b method.Member) bool { return slices.Equal(a.X, b.X) }))
}

// takes reports whether each variable can take its value in vector.
func (c Config) takes(vector []float64) bool { return firstOutside(c.Variables, vector) < 0 }

// firstOutside returns the index of the first variable that cannot take its value in vector, or -1.
func firstOutside(variables []Variable, vector []float64) int {
	for i, v := range variables {
		if !v.takes(vector[i]) {
			return i
		}
	}
	return -1
}
