package optimizer

import "slices"

// warmStart holds the points that the user gave, in search coordinates.
type warmStart struct {
	starts [][]float64 // to be evaluated; the start point comes first
	known  []member    // best first
}

// loadWarmStart reads the user's points. Evaluated ones go into the cache, and compete to be the best.
func (s *Search) loadWarmStart(c Config) warmStart {
	var warm warmStart
	for _, p := range c.WarmStart {
		if !c.takes(p.X) {
			continue
		}
		x := s.space.encode(p.X)
		if len(p.Values) == 0 {
			warm.starts = append(warm.starts, x)
			continue
		}
		var result outcome
		s.goal.judge(&result, slices.Clone(p.Values))
		if s.cache != nil {
			s.cache.put(s.cache.key(p.X), p.Values)
		}
		if s.applied.improvedBy(0, &result) {
			s.applied.best.set(p.X, result)
		}
		if !result.failed {
			warm.known = append(warm.known, member{x, result})
		}
	}
	warm.known = distinct(warm.known)
	if c.hasStart() {
		for i, v := range c.Variables {
			s.vector[i] = v.start()
		}
		warm.starts = slices.Insert(warm.starts, 0, s.space.encode(s.vector))
	}
	return warm
}

// distinct sorts the best first and drops repeats, whose differences would all be zero.
func distinct(members []member) []member {
	slices.SortStableFunc(members, func(a, b member) int {
		if order := compareMembers(a, b); order != 0 {
			return order
		}
		return slices.Compare(a.x, b.x)
	})
	return slices.CompactFunc(members, func(a, b member) bool { return slices.Equal(a.x, b.x) })
}

// takes reports whether each variable can take its value in vector.
func (c Config) takes(vector []float64) bool { return c.misfit(vector) < 0 }

// misfit returns the index of the first variable that cannot take its value in vector, or -1.
func (c Config) misfit(vector []float64) int {
	for i, v := range c.Variables {
		if !v.takes(vector[i]) {
			return i
		}
	}
	return -1
}
