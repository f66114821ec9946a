// Package surrogate predicts an objective and its constraints from evaluated points, and finds
// the point that it expects to be best.
package surrogate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

var (
	pRho  = float64(1e-7)
	pRhoU = float64(0.1)
	pNug  = float64(1e-6)
	pAx   = float64(1)
	pIso  = float64(10)
	pDet  = float64(1.15)
)

const flatWeight = 30

// A Model is a kernel regression: a quadratic trend plus cubic radial basis functions.
type Model struct {
	frame
	sites    []site
	failures []site
	rough    float64
	axial    float64
	offsets  []float64
	weights  [][]float64 // by output, then site
	warp     warp

	probe   site
	kernels []float64
}

// Coefficients is the number of terms in a quadratic of n variables.
func Coefficients(n int) int { return (n + 1) * (n + 2) / 2 }

// Data is what a model is fitted to.
type Data struct {
	Points   [][]float64
	Values   [][]float64     // for each point, the objective and the constraints, all finite
	Failures [][]float64     // points that gave no such values
	Choices  []int           // the axes whose values have no order
	Shape    triangle.Matrix // a covariance to use in place of the points' own, or nil
}

// Fit returns a model of the data, or nil if they are too few.
func Fit(data Data) *Model {
	points, values := data.Points, data.Values
	if len(points) < 3 {
		return nil
	}
	f, ok := newFrame(data)
	if !ok {
		return nil
	}
	m := &Model{frame: f, rough: pRhoU}
	for _, x := range data.Failures[:min(len(data.Failures), len(points))] {
		s := m.newSite()
		m.place(&s, x)
		m.failures = append(m.failures, s)
	}
	m.axial = pAx * float64(len(m.numeric))
	if len(m.choices) == 0 && float64(len(points)) >= pDet*float64(Coefficients(len(m.numeric))) {
		m.rough, m.axial = pRho, 0
	}
	factor := triangle.New(len(points))
	m.sites = make([]site, 0, len(points))
	outputs := make([][]float64, len(values[0]))
	for i, x := range points {
		s, n := m.newSite(), len(m.sites)
		m.place(&s, x)
		m.sites = append(m.sites, s)
		row := factor.Row(n)
		m.fillKernels(row, &s)
		row[n] += m.rough*pNug + 2e-15*row[n]
		if !factor.FactorRow(n) {
			m.sites = m.sites[:n]
			continue
		}
		for k, v := range values[i] {
			outputs[k] = append(outputs[k], v)
		}
	}
	if len(m.sites) < 3 {
		return nil
	}
	m.warp = likeliestWarp(outputs[0], factor)
	for i, v := range outputs[0] {
		outputs[0][i] = m.warp.apply(v)
	}
	for _, y := range outputs {
		m.offsets = append(m.offsets, y[0])
		floats.AddConst(-y[0], y)
		factor.Solve(y)
		factor.SolveTransposed(y)
	}
	m.weights, m.probe, m.kernels = outputs, m.newSite(), make([]float64, len(m.sites))
	return m
}

// fillKernels sets dst[i] to the kernel between a and site i.
func (m *Model) fillKernels(dst []float64, a *site) {
	for i := range dst {
		b := &m.sites[i]
		inner, radius := m.relate(a, b)
		dst[i] = flatWeight*(1+inner) + inner*inner + pIso*a.norm*b.norm + m.rough*radius*radius*radius
		if m.axial > 0 {
			dst[i] += m.axial * floats.Dot(a.squares, b.squares)
		}
	}
}

// relate returns the inner product of two sites and their distance, with choices one-hot coded.
func (m *Model) relate(a, b *site) (inner, radius float64) {
	inner = floats.Dot(a.z, b.z)
	if len(m.choices) > 0 {
		mismatch := m.mismatch(a, b)
		return inner + float64(len(m.choices))/float64(len(m.choices)+len(m.numeric)) - mismatch, math.Sqrt(math.Abs(a.norm + b.norm - 2*(inner-mismatch)))
	}
	return inner, math.Sqrt(math.Abs(a.norm + b.norm - 2*inner))
}

// Predict sets dst to the values expected at x. The objective is on a scale of the model's own.
func (m *Model) Predict(dst, x []float64) bool {
	m.place(&m.probe, x)
	m.fillKernels(m.kernels, &m.probe)
	for k, w := range m.weights {
		dst[k] = m.offsets[k] + floats.Dot(w, m.kernels)
	}
	return len(m.failures) == 0 || m.nearest(m.sites) <= m.nearest(m.failures)
}

// nearest is the distance from the probe to the nearest of the sites.
func (m *Model) nearest(sites []site) float64 {
	least := math.Inf(1)
	for i := range sites {
		_, radius := m.relate(&m.probe, &sites[i])
		least = min(least, radius)
	}
	return least
}

// Distance is that between two points, in units of the sample's radius.
func (m *Model) Distance(a, b []float64) float64 {
	z := m.probe.z
	for i, axis := range m.numeric {
		z[i] = a[axis] - b[axis]
	}
	m.l.Solve(z)
	return math.Sqrt(floats.Dot(z, z) + 2*m.mismatch(&site{x: a}, &site{x: b}))
}

// gradient is that of the kernels' sum with the given weights.
func (m *Model) gradient(weights []float64, a *site) []float64 {
	g := make([]float64, len(a.z))
	along := 0.0
	for i, w := range weights {
		b := &m.sites[i]
		inner, radius := m.relate(a, b)
		floats.AddScaled(g, w*(flatWeight+2*inner-3*m.rough*radius), b.z)
		along += w * (2*pIso*b.norm + 3*m.rough*radius)
		if m.axial > 0 {
			for j, z := range a.z {
				g[j] += 2 * m.axial * w * b.squares[j] * z
			}
		}
	}
	floats.AddScaled(g, along, a.z)
	return g
}

// hessian is that of the kernels' sum with the given weights.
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
		floats.AddConst(w*(2*pIso*b.norm+3*m.rough*radius), diagonal)
		floats.AddScaled(diagonal, 2*m.axial*w, b.squares)
	}
	for j, d := range diagonal {
		h.Row(j)[j] += d
	}
	return h
}
