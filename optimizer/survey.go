package optimizer

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
)

// A survey is a set of evaluations that the search makes for its result, and not for a method: the
// repeats at a noisy answer, or the points around a fit that give its intervals. The last one is made
// before the search stops, out of its budget. Earlier ones serve a search that is stopped from outside.
type survey struct {
	points  [][]float64
	results []problem.Outcome
	asked   int
	heard   int
	first   int64 // the id of its first candidate
	done    func(*survey)
}

// A surveyor plans surveys.
type surveyor interface {
	// lastSize is the number of evaluations that the last survey needs.
	lastSize() int64
	// interim returns a survey if one is due after so many proposals.
	interim(proposed int64) *survey
	// last returns one of at most so many evaluations, or nil if there is no need.
	last(most int64) *survey
	// report adds what the surveys found to a result.
	report(*Result)
}

// surveys is the state of a search's surveys.
type surveys struct {
	surveyor         // nil if there are none
	current  *survey // under way
	closed   bool    // the last one has been planned
}

// settled reports whether the search may stop, as far as its surveys go.
func (s *Search) settled() bool {
	return s.surveyor == nil || s.applied.best.Failed || s.closed && s.current == nil
}

// propose returns an island's next candidate, for a survey or from its method, or nil.
func (s *Search) propose(is *island) *candidate {
	if s.surveyor == nil {
		return is.propose()
	}
	proposed, left := s.applied.evaluations+int64(s.active), int64(math.MaxInt64)
	if s.stop.Evaluations > 0 {
		left = s.stop.Evaluations - proposed
	}
	closing := left <= s.lastSize() || s.stalled() || s.space.Dimension() == 0 && proposed > 0 ||
		!slices.ContainsFunc(s.islands, func(is *island) bool { return !is.finished() })
	switch {
	case s.current != nil:
	case s.applied.best.Failed: // there is nothing to survey yet
		if s.active > 0 && left <= s.lastSize() {
			return nil
		}
	case !closing:
		if s.closed = false; left > 3*s.lastSize() {
			s.current = s.interim(proposed)
		}
	case !s.closed && s.active == 0: // so that it is made at the very best point
		s.current, s.closed = s.last(min(left, s.lastSize())), true
	}
	if v := s.current; v != nil && v.asked < len(v.points) {
		if is.out >= is.window {
			return nil
		}
		c := is.take()
		c.survey, c.tag = v, v.asked
		copy(c.x, v.points[v.asked])
		v.asked++
		return c
	}
	if closing && !s.settled() {
		return nil
	}
	return is.propose()
}

// learn passes the result of c to whoever proposed it.
func (s *Search) learn(c *candidate, result *problem.Outcome) {
	v := c.survey
	if v == nil {
		c.island.learn(c, result)
		return
	}
	c.island.out--
	if v.results == nil {
		v.results, v.first = make([]problem.Outcome, len(v.points)), c.id
	}
	v.results[c.tag] = *result
	v.results[c.tag].Values = slices.Clone(result.Values)
	if v.heard++; v.heard == len(v.points) {
		s.current = nil
		v.done(v)
	}
}
