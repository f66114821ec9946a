package optimizer

import (
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
)

// A survey is a set of evaluations that the search makes for its result, and not for a method: the
// repeats at an answer, or the points around a fit that give its intervals.
type survey struct {
	points       [][]float64
	repeats      bool // of a point that has been evaluated
	results      []problem.Outcome
	asked, heard int
	first        int64 // the id of its first result
	done         func(*survey)
}

func (v *survey) underWay() bool { return v.heard < len(v.points) }

func (v *survey) propose(c *candidate) bool {
	copy(c.x, v.points[v.asked])
	c.tag, c.repeat = v.asked, v.repeats
	v.asked++
	return true
}

func (v *survey) learn(c *candidate) {
	if v.heard == 0 {
		v.results, v.first = make([]problem.Outcome, len(v.points)), c.id
	}
	v.results[c.tag] = c.result
	v.results[c.tag].Values = slices.Clone(c.result.Values)
	v.heard++
	if !v.underWay() {
		v.done(v)
	}
}

// A surveyor plans surveys. One without points means that there is no need.
type surveyor interface {
	// lastSize is the number of evaluations that the last survey needs.
	lastSize() int64
	// interim returns the survey that is due after so many proposals.
	interim(proposed int64) survey
	// last returns one of at most so many evaluations.
	last(most int64) survey
}

// surveying is the policy that gives some turns to surveys, one at a time. The last is made before the
// search stops, out of its budget. Earlier ones serve a search that is stopped from outside.
type surveying struct {
	direct
	surveyor surveyor
	latest   survey
	closed   bool // the last one has been planned
}

func (p *surveying) reopen() { p.closed = false }

func (p *surveying) settled() bool {
	return p.search.applied.best.Failed || p.closed && !p.latest.underWay()
}

func (p *surveying) turn(is *island) proposer {
	s, size := p.search, p.surveyor.lastSize()
	proposed, left := s.proposed(), s.left()
	closing := left <= size || s.stalled() || s.space.Dimension() == 0 && proposed > 0 ||
		!slices.ContainsFunc(s.islands, func(is *island) bool { return !is.finished() })
	switch {
	case p.latest.underWay():
	case s.applied.best.Failed: // there is nothing to survey yet
		if s.active > 0 && left <= size {
			return nil
		}
	case !closing:
		p.closed = false
		if left > 3*size {
			p.latest = p.surveyor.interim(proposed)
		}
	case !p.closed && s.active == 0: // so that it is made at the very best point
		p.latest, p.closed = p.surveyor.last(min(left, size)), true
	}
	switch {
	case p.latest.asked < len(p.latest.points):
		return &p.latest
	case closing && !p.settled():
		return nil
	}
	return is
}
