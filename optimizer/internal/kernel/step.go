package kernel

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer/internal/qp"
	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

// A Range is the values allowed for an axis or a constraint. An open end is infinite.
type Range struct{ Min, Max float64 }

// Descend returns a point within about radius of x that the model expects to be better: a few
// steps of sequential quadratic programming, within the box and the constraints' limits. Choices
// stay as they are in x. It lowers one output, and limits are those of the others, in their order.
func (m *Model) Descend(output int, x []float64, radius float64, box, limits []Range) []float64 {
	others := slices.Delete(slices.Clone(m.weights), output, output+1)
	x = slices.Clone(x)
	multipliers := make([]float64, len(limits))
	values := make([]float64, len(m.weights))
	steps := 2
	if len(limits) > 0 {
		steps += 2
	}
	for ; steps > 0 && radius > 0; steps-- {
		m.Predict(values, x)
		lagrangian := slices.Clone(m.weights[output])
		for k, multiplier := range multipliers {
			floats.AddScaled(lagrangian, multiplier, others[k])
		}
		sides := append(m.constraintSides(others, slices.Delete(values, output, output+1), limits), m.boxSides(x, box)...)
		step := trustedStep(m.hessian(lagrangian, &m.probe), m.gradient(m.weights[output], &m.probe), sides, radius)
		if step == nil {
			break
		}
		for k := range multipliers {
			multipliers[k] = sides[k].Multiplier
		}
		for i, axis := range m.numeric {
			x[axis] = min(max(x[axis]+floats.Dot(m.l.Row(i), step[:i+1]), box[axis].Min), box[axis].Max)
		}
		// Some room is kept for returning to a curved constraint.
		length := floats.Norm(step, 2)
		radius -= length
		if len(limits) > 0 {
			radius = max(radius, length/2)
		}
	}
	return x
}

// constraintSides linearizes the constraints at the probe.
func (m *Model) constraintSides(weights [][]float64, values []float64, limits []Range) []qp.Slab {
	sides := make([]qp.Slab, len(limits))
	for k, limit := range limits {
		sides[k] = qp.Slab{Normal: m.gradient(weights[k], &m.probe), Min: limit.Min - values[k], Max: limit.Max - values[k]}
	}
	return sides
}

func (m *Model) boxSides(x []float64, box []Range) []qp.Slab {
	sides := make([]qp.Slab, len(m.numeric))
	for i, axis := range m.numeric {
		sides[i] = qp.Slab{Normal: make([]float64, len(m.numeric)), Min: box[axis].Min - x[axis], Max: box[axis].Max - x[axis]}
		copy(sides[i].Normal, m.l.Row(i))
	}
	return sides
}

// trustedStep minimizes a quadratic within the slabs, damping it until it is convex and the step
// is no longer than radius. It returns nil if there is no such step.
func trustedStep(hessian triangle.Matrix, gradient []float64, slabs []qp.Slab, radius float64) []float64 {
	n := len(gradient)
	// This much damping is enough for a convex quadratic, unless the slabs force a longer step.
	enough := max(floats.Norm(gradient, 2)/radius, 1e-12)
	damped := triangle.New(n)
	for damping, tries := enough*1e-9, 0; tries < 30; damping, tries = max(3*damping, enough/81), tries+1 {
		copy(damped, hessian)
		for i := range n {
			damped.Row(i)[i] += damping
		}
		if !damped.Factor(n) {
			continue
		}
		step := qp.Solve(damped, gradient, slabs)
		length := floats.Norm(step, 2)
		switch {
		case math.IsNaN(length) || math.IsInf(length, 0):
			return nil
		case length <= radius:
			return step
		case damping >= enough:
			floats.Scale(radius/length, step)
			return step
		}
	}
	return nil
}
