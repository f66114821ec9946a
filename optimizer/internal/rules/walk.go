package rules

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// Approach is [Meet], but where slopes lead to no point that meets the rules it tries the neighbours of x first.
func Approach(space *method.Space, x []float64, rng *rand.Rand) {
	if space.Allows(x) {
		return
	}
	original := slices.Clone(x)
	met := Project(space, x, rng)
	if met {
		return
	}
	met = walk(space, original)
	if met {
		copy(x, original)
		return
	}
	space.Repair(x, rng)
}

// walk changes one variable at a time until x meets the rules, and reports whether it came to. No variable
// turns back, so it can push a whole row of numbers along, though most of those steps gain nothing.
func walk(space *method.Space, x []float64) bool {
	if space.Allows(x) {
		return true
	}
	space.Snap(x)
	ways, vector := make([]float64, len(x)), make([]float64, space.Variables())
	for range 4*len(x) + 10 {
		space.Decode(vector, x)
		broken := slices.IndexFunc(space.Rules, func(r method.Rule) bool { return !r.Holds(vector) })
		if broken < 0 {
			return true
		}
		j, to := bestMove(space, x, broken, ways)
		if j < 0 {
			return false
		}
		ways[j], x[j] = to-x[j], to
	}
	return space.Allows(x)
}

// bestMove returns the change of one axis that eases a broken rule and leaves the least breach of all, or
// an axis of -1. Of equal ones it takes the shortest. None goes against the way that its axis has gone.
func bestMove(space *method.Space, x []float64, broken int, ways []float64) (axis int, coordinate float64) {
	vector, moved := make([]float64, space.Variables()), slices.Clone(x)
	space.Decode(vector, x)
	before, slopes := breach(space.Rules[broken], vector), space.Slopes(broken, x)
	axis, least, shortest := -1, math.Inf(1), math.Inf(1)
	for j := range x {
		a := &space.Axes[j]
		for _, to := range neighbours(a, x[j], slopes[j]) {
			moved[j] = to
			space.Decode(vector, moved)
			if ways[j]*(to-x[j]) < 0 || !(breach(space.Rules[broken], vector) < before) {
				continue
			}
			sum, length := 0.0, math.Abs(to-x[j])/(a.Upper-a.Lower)
			for _, r := range space.Rules {
				sum += breach(r, vector)
			}
			if sum < least || sum == least && length < shortest {
				axis, coordinate, least, shortest = j, to, sum, length
			}
		}
		moved[j] = x[j]
	}
	return axis, coordinate
}

// neighbours lists where an axis may move to. A real that has no slope may be switched off, at 0 or a bound.
func neighbours(a *method.Axis, at, slope float64) []float64 {
	within := func(value float64) float64 { return a.Coordinate(method.Clamp(value, a.Min, a.Max)) }
	switch {
	case a.Kind != method.Real:
		return []float64{within(a.Value(at) - 1), within(a.Value(at) + 1)}
	case slope == 0:
		return []float64{within(0), a.Lower, a.Upper}
	}
	return nil
}

// breach is 0 if a rule holds. Otherwise it is above 0, even where the sides of a strict one are equal.
func breach(r method.Rule, vector []float64) float64 {
	if r.Holds(vector) {
		return 0
	}
	left, right := r.Sides(vector)
	return math.Abs(left-right) + clearance*(1+math.Abs(right))
}
