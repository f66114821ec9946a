package kernel

import (
	"cmp"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

// gradient is that of the kernels' sum with the given weights, at a, in the frame.
func (m *Model) gradient(weights []float64, a *site) []float64 {
	g := make([]float64, len(a.z))
	along := 0.0
	for i, w := range weights {
		b := &m.sites[i]
		inner, radius := m.relate(a, b)
		floats.AddScaled(g, w*(linearWeight+2*inner-3*m.rough*radius), b.z)
		along += w * (2*bowlWeight*b.norm + 3*m.rough*radius)
		for j, weight := range m.kinks {
			g[j] -= w * weight * float64(cmp.Compare(a.z[j], b.z[j]))
		}
		if m.axial > 0 {
			for j, z := range a.z {
				g[j] += 2 * m.axial * w * b.squares[j] * z
			}
		}
	}
	floats.AddScaled(g, along, a.z)
	return g
}

// hessian is that of the kernels' sum with the given weights, at a, in the frame.
func (m *Model) hessian(weights []float64, a *site) triangle.Matrix {
	n := len(a.z)
	h, gap, diagonal := triangle.New(n), make([]float64, n), make([]float64, n)
	for i, w := range weights {
		b := &m.sites[i]
		_, radius := m.relate(a, b)
		h.AddOuter(2*w, b.z)
		if radius > 1e-7 {
			h.AddOuter(3*m.rough*w/radius, floats.SubTo(gap, a.z, b.z))
		}
		floats.AddConst(w*(2*bowlWeight*b.norm+3*m.rough*radius), diagonal)
		floats.AddScaled(diagonal, 2*m.axial*w, b.squares)
	}
	for j, d := range diagonal {
		h.Row(j)[j] += d
	}
	return h
}
