// Package viable keeps candidates where the simulator works, when much of the box makes it fail.
//
// It draws a candidate towards the nearest point that succeeded. How far is learnt from the results,
// so where failures are rare, or fall at random, candidates are left alone.
package viable

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

const (
	// A candidate keeps all of its distance from that point, or a half, and so on to 1/2^(pulls-1).
	pulls = 6
	// The lightest pull is used that succeeds at least enoughSuccess as often as the best one.
	enoughSuccess = 0.55
	// trialShare of the candidates try another pull, to keep its record up to date.
	trialShare = 0.2
	// A record is averaged over about 60 results.
	memory = 60
	// anchors is the number of recent successes that are kept.
	anchors = 64
	// After patience times D + 1 failures in a row, each candidate goes four times as near to the successes as the last.
	patience = 2
)

// A Steering learns from every result that it has steered.
type Steering struct {
	state    *method.State
	records  [pulls]record
	anchors  []*method.Member
	failures int // in a row
}

type record struct{ successes, results float64 }

// rate is hopeful about a pull that has seldom been tried.
func (r record) rate() float64 { return (r.successes + 1) / (r.results + 1) }

// New returns a Steering that has seen no failure.
func New(state *method.State) *Steering { return &Steering{state: state} }

// Note tells it of any result.
func (s *Steering) Note(m *method.Member) {
	if !s.state.Telling(m) {
		s.failures++
		s.anchors = slices.DeleteFunc(s.anchors, func(a *method.Member) bool { return !s.state.Telling(a) })
		return
	}
	s.failures = 0
	s.anchors = append(s.anchors[max(0, len(s.anchors)+1-anchors):], m)
}

// Steer may move x. It returns the ticket to use in the place of x's own.
func (s *Steering) Steer(x []float64, ticket method.Ticket) method.Ticket {
	if len(s.anchors) == 0 {
		return ticket
	}
	if s.Retreating() {
		s.draw(x, math.Ldexp(1, -2*(1+s.overdue())))
		return ticket
	}
	pull := s.choose()
	if pull > 0 {
		s.draw(x, math.Ldexp(1, -pull))
	}
	return func(m *method.Member) {
		r := &s.records[pull]
		r.successes, r.results = r.successes*(1-1./memory), r.results*(1-1./memory)+1
		if s.state.Telling(m) {
			r.successes++
		}
		ticket(m)
	}
}

// Retreating reports whether so many have failed in a row that every candidate should be steered.
func (s *Steering) Retreating() bool { return len(s.anchors) > 0 && s.overdue() >= 0 }

func (s *Steering) overdue() int { return s.failures - patience*(s.state.Space.Dimension()+1) }

// draw moves x among the successes, but for a share of its distance.
func (s *Steering) draw(x []float64, kept float64) {
	// The nearest success is likely to lie on the region's edge, so the aim is further in.
	anchor, other := s.nearest(x), s.anchors[s.state.Rand.IntN(len(s.anchors))].X
	for j := range x {
		if s.state.Space.Axes[j].Kind != method.Choice {
			aim := anchor[j] + (other[j]-anchor[j])/3
			x[j] = aim + kept*(x[j]-aim)
		} else if !s.state.Chance(kept) {
			x[j] = anchor[j]
		}
	}
}

func (s *Steering) choose() int {
	best := 0.0
	for _, r := range s.records {
		best = max(best, r.rate())
		if r.results < 1 { // stronger ones have not been tried either
			break
		}
	}
	pull := slices.IndexFunc(s.records[:], func(r record) bool { return r.rate()+0.5/math.Sqrt(r.results+1) >= enoughSuccess*best })
	if pull > 0 && s.state.Chance(trialShare) {
		pull = s.state.Rand.IntN(min(pull+2, pulls))
	}
	return pull
}

func (s *Steering) nearest(x []float64) (anchor []float64) {
	space, least := s.state.Space, math.Inf(1)
	for _, candidate := range s.anchors {
		sum := 0.0
		for j, v := range candidate.X {
			gap := (x[j] - v) / (space.Upper[j] - space.Lower[j])
			sum += gap * gap
		}
		if anchor == nil || sum < least {
			anchor, least = candidate.X, sum
		}
	}
	return anchor
}
