package qp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

// Nearest returns the point of size n within the slabs that is nearest to the origin, and whether
// there is one. If not, the point is a compromise.
func Nearest(slabs []Slab, n int) (point []float64, met bool) {
	identity := triangle.New(n)
	identity.AddDiagonal(n, 1)
	point = Solve(identity, make([]float64, n), slabs)
	tolerance := 1e-6 * floats.Norm(point, 2)
	return point, !slices.ContainsFunc(slabs, func(s Slab) bool {
		return !(math.Abs(s.Excess(point)) <= tolerance*floats.Norm(s.Normal, 2))
	})
}

// SolveWithin minimizes gradient·s + sᵀHs/2 within the slabs and, to a few per cent, within a
// radius. It does so by adding to the diagonal of H, and returns nil if that gives no step.
func SolveWithin(hessian triangle.Matrix, gradient []float64, slabs []Slab, radius float64) []float64 {
	const slack, tries = 0.05, 16
	n := len(gradient)
	// This much damping is enough for a convex quadratic, unless the slabs force a longer step.
	enough := max(floats.Norm(gradient, 2)/radius, 1e-100)
	low, high, lowLength, highLength := 0.0, math.Inf(1), math.Inf(1), 0.0
	damped := triangle.New(n)
	var step []float64
	for damping, try := enough*1e-7, 0; try < tries; try++ {
		copy(damped, hessian)
		damped.AddDiagonal(n, damping)
		length := math.Inf(1)
		if damped.Factor(n) {
			step = Solve(damped, gradient, slabs)
			length = floats.Norm(step, 2)
		}
		switch {
		case length <= radius*(1+slack) && (try == 0 || length >= radius*(1-slack)):
			return step
		case length < radius:
			high, highLength = damping, length
		default:
			low, lowLength = damping, length
		}
		damping = max(enough, 4*low)
		if !math.IsInf(high, 1) {
			// The reciprocal of the length is nearly linear in the damping, but for corners.
			damping = low + (high-low)*(1/radius-1/lowLength)/(1/highLength-1/lowLength)
			if try%3 == 2 || !(damping > low && damping < high) {
				damping = math.Sqrt(high * max(low, high/100))
			}
		}
	}
	length := floats.Norm(step, 2)
	if step == nil || math.IsNaN(length) || math.IsInf(length, 0) {
		return nil
	}
	floats.Scale(min(1, radius/length), step)
	return step
}
