package optimizer

import (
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
			warm.starts = append(warm.starts, x)
			continue
		}
		result := s.problem.Judge(slices.Clone(p.Values))
		if s.cache != nil {
			s.cache.put(s.cache.key(p.X), p.Values)
		}
		if s.applied.improvedBy(0, &result) {
			s.applied.best.Set(p.X, result)
		}
		if !result.Failed {
			warm.known = append(warm.known, method.Member{X: x, Outcome: result})
		}
	}
	warm.known = distinct(warm.known)
	if c.hasStart() {
		for i, v := range c.Variables {
			s.vector[i] = v.start()
		}
		warm.starts = slices.Insert(warm.starts, 0, s.space.Encode(s.vector))
	}
	return warm
}

// distinct sorts the best first and drops repeats, whose differences would all be zero.
func distinct(members []method.Member) []method.Member {
	slices.SortStableFunc(members, func(a, b method.Member) int {
		if order := method.BestFirst(&a, &b); order != 0 {
			return order
		}
		return slices.Compare(a.X, b.X)
	})
	return slices.CompactFunc(members, func(a, b method.Member) bool { return slices.Equal(a.X, b.X) })
}

// takes reports whether each variable can take its value in vector.
func (c Config) takes(vector []float64) bool { return c.firstOutside(vector) < 0 }

// firstOutside returns the index of the first variable that cannot take its value in vector, or -1.
func (c Config) firstOutside(vector []float64) int {
	for i, v := range c.Variables {
		if !v.takes(vector[i]) {
			return i
		}
	}
	return -1
}
