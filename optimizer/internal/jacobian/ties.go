package jacobian

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

const (
	// An equation whose slopes fall below leastPivot, once the others are taken out, only repeats them.
	leastPivot = 1e-7
	// Each of followSteps cuts an equation's error by about the length of a difference.
	followSteps = 20
)

// A tie is an axis that follows the others, so that the rules which are equations stay met.
type tie struct {
	axis int
	// slopes and errors say how far it falls, for a rise along each axis and for each rule's excess.
	// Distances are shares of the axes' widths.
	slopes, errors []float64
}

// findTies solves the equations at a point by Gauss-Jordan elimination, each for the axis with the most room.
func findTies(space *method.Space, x []float64) (ties []tie) {
	for i, rule := range space.Rules {
		if !rule.Equal {
			continue
		}
		t := tie{slopes: space.Slopes(i, x), errors: make([]float64, len(space.Rules))}
		t.errors[i] = 1
		size := floats.Norm(t.slopes, 2)
		for _, earlier := range ties {
			t.eliminate(earlier)
		}
		most := 0.0
		for j, slope := range t.slopes {
			if fitness := math.Abs(slope) * room(&space.Axes[j], x[j]); math.Abs(slope) > leastPivot*size && fitness > most {
				t.axis, most = j, fitness
			}
		}
		if most == 0 {
			continue
		}
		floats.Scale(1/t.slopes[t.axis], t.errors)
		floats.Scale(1/t.slopes[t.axis], t.slopes)
		for k := range ties {
			ties[k].eliminate(t)
		}
		ties = append(ties, t)
	}
	return ties
}

func (t *tie) eliminate(other tie) {
	times := -t.slopes[other.axis]
	floats.AddScaled(t.slopes, times, other.slopes)
	floats.AddScaled(t.errors, times, other.errors)
}

// room says how freely an axis can follow. One on a bound, or with only some values, is a last resort.
func room(a *method.Axis, coordinate float64) float64 {
	const lastResort = 1e-9
	if a.Kind != method.Real || a.Round != nil {
		return lastResort
	}
	return max(lastResort, min(coordinate-a.Lower, a.Upper-coordinate)/(a.Upper-a.Lower))
}

// follow moves the tied axes of x to where they meet the equations, as far as their values allow.
func follow(space *method.Space, ties []tie, x []float64) {
	excess := make([]float64, len(space.Rules))
	for i := 0; i < followSteps && len(ties) > 0; i++ {
		for r := range excess {
			if space.Rules[r].Equal {
				excess[r] = space.Excess(r, x)
			}
		}
		for _, t := range ties {
			a := &space.Axes[t.axis]
			x[t.axis] = method.Clamp(x[t.axis]-floats.Dot(t.errors, excess)*(a.Upper-a.Lower), a.Lower, a.Upper)
		}
	}
	for _, t := range ties {
		x[t.axis] = space.Axes[t.axis].Snap(x[t.axis])
	}
}

func tied(ties []tie, axis int) bool {
	return slices.ContainsFunc(ties, func(t tie) bool { return t.axis == axis })
}
