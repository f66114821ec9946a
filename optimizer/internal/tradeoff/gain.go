package tradeoff

import (
	"math"

	"github.com/atoll-opt/atoll/internal/problem/front"
)

// A yardstick measures what a point would add to a front. It works in shares of the front's range.
type yardstick struct {
	scale     front.Scale
	rivals    [][]float64
	reference []float64
	shares    []float64 // scratch
	room      []float64
}

// newYardstick is for the front with the candidates that are out. There must be a feasible point.
func (r *Run) newYardstick() *yardstick {
	goals := len(r.leaders[0].Costs)
	y := &yardstick{scale: r.measure(), reference: make([]float64, goals), shares: make([]float64, goals), room: make([]float64, goals)}
	for j := range y.reference {
		y.reference[j] = 1 + referenceMargin
	}
	y.rivals = make([][]float64, 0, len(r.leaders)+len(r.expected))
	numbers := make([]float64, goals*cap(y.rivals))
	add := func(costs []float64) {
		y.rivals, numbers = append(y.rivals, y.share(numbers[:goals:goals], costs)), numbers[goals:]
	}
	for _, p := range r.leaders {
		add(p.Costs)
	}
	for _, g := range r.expected {
		if g.Costs != nil && g.Feasible() {
			add(g.Costs)
		}
	}
	return y
}

// share scales costs. Those beyond the front's worst are drawn in, so that a new end always gains.
func (y *yardstick) share(dst, costs []float64) []float64 {
	for j, cost := range costs {
		dst[j] = y.scale.Share(j, cost)
		if dst[j] > 1 {
			over := (dst[j] - 1) / referenceMargin
			dst[j] = 1 + referenceMargin*(1-1/(1+over))
		}
	}
	return dst
}

// gain is the hypervolume that a point would add, with a bonus for its advance or, if it is beaten, minus how
// far it falls short. It may be any number up to floor if it is no more than that.
func (y *yardstick) gain(costs []float64, floor float64) float64 {
	c, lead := y.share(y.shares, costs), math.Inf(1)
	advance := 0.0
	copy(y.room, y.reference)
	for _, rival := range y.rivals {
		ahead, least, axis, count := math.Inf(-1), math.Inf(1), 0, 0
		for j, v := range rival {
			gap := v - c[j]
			if gap > 0 {
				axis, count = j, count+1
			}
			if gap > ahead {
				ahead = gap
			}
			if gap < least {
				least = gap
			}
		}
		if least > advance {
			advance = least
		}
		if count == 1 && rival[axis] < y.room[axis] {
			y.room[axis] = rival[axis]
		}
		if ahead < lead {
			lead = ahead
			if lead <= 0 && lead <= floor {
				break
			}
		}
	}
	if lead <= 0 {
		return lead
	}
	// What it adds lies in the box that it can move in, along each goal alone, before it is beaten.
	box := 1.0
	for j, edge := range y.room {
		box *= edge - c[j]
	}
	bonus := advanceWorth * min(advance, lead)
	switch {
	case box+bonus <= floor:
		return box
	case len(c) > mostExactGoals: // between that box and the cube that it surely adds
		return bonus + math.Sqrt(box*min(box, math.Pow(lead, float64(len(c)))))
	}
	return bonus + front.Gain(c, y.rivals, y.room)
}

// roomAround is the squared distance from a rival to the second nearest other, as one at the edge of a
// gap has a near one on its other side.
func (y *yardstick) roomAround(i int) float64 {
	first, second := 4.0, 4.0
	for k, rival := range y.rivals {
		gap := 0.0
		for j, v := range rival {
			gap += (v - y.rivals[i][j]) * (v - y.rivals[i][j])
		}
		if k != i && gap < second {
			first, second = min(first, gap), max(first, gap)
		}
	}
	return second
}
