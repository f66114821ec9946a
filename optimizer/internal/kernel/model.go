// Package kernel predicts an objective and its constraints from evaluated points, and finds
// the point that it expects to be best.
package kernel

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

// The kernel between points a and b of the frame is a sum of these terms:
//
//	linearWeight·(1 + a·b)    any plane
//	(a·b)²                    any quadratic
//	bowlWeight·|a|²|b|²       a round bowl
//	axial·Σ a[j]²b[j]²        a bowl stretched along the axes
//	rough·|a − b|³            whatever is left
//
// A [Texture] adds two more:
//
//	−Σ kinks[j]·|a[j] − b[j]|  a sum of curves along single axes, which may have corners
//	grain, if a is b           what is too fine to model
//
// With too few points to fix a quadratic, the weights say which shapes to believe first. With
// enough, rough is so small that the trend is the best-fitting quadratic, exact if the function is.
const (
	linearWeight = 30
	bowlWeight   = 10
	roughFew     = 0.1
	roughEnough  = 1e-7
	// nugget, a share of rough, lets the model miss points that are very close together.
	nugget = 1e-6
)

// A Model is a kernel regression: a quadratic trend plus cubic radial basis functions. It is not
// safe for concurrent use.
type Model struct {
	frame
	rough, axial, grain float64
	kinks               []float64       // by numeric axis, with a Texture
	factor              triangle.Matrix // of the sites' kernels
	energies            []float64       // by output: the product of its values and its weights
	sites, failures     []site
	offsets             []float64   // by output
	weights             [][]float64 // by output, then site
	warps               []warp      // by output, of the first or of all

	probe   site    // the point of the last prediction
	gap     float64 // from there to the nearest site
	kernels []float64

	misses  []float64 // by output
	spacing float64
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
	// Texture, if set, gives the kernel's weights and the Shape.
	Texture *Texture
	// Tested is how many of the last points the model is to measure its misses at.
	Tested int
	// WarpAll fits each output on the scale that suits it, and not only the objective.
	WarpAll bool
}

// Fit returns a model of the data, or nil if they are too few or too alike.
func Fit(data Data) *Model {
	if len(data.Points) < 3 {
		return nil
	}
	if data.Texture != nil {
		data.Shape = data.Texture.shape()
	}
	f, ok := newFrame(data)
	if !ok {
		return nil
	}
	m := &Model{frame: f, rough: roughFew, axial: float64(len(f.numeric)), probe: f.newSite()}
	if data.Texture != nil {
		m.adopt(data.Texture)
	} else if len(f.choices) == 0 && 100*len(data.Points) >= 115*Coefficients(len(f.numeric)) {
		m.rough, m.axial = roughEnough, 0
	}
	factor, outputs := m.addSites(data)
	if len(m.sites) < 3 {
		return nil
	}
	for _, x := range data.Failures {
		m.failures = append(m.failures, f.siteAt(x))
	}
	for k, y := range outputs {
		if k == 0 || data.WarpAll {
			m.warps = append(m.warps, likeliestWarp(y, factor, data.WarpAll))
			m.warps[k].applyAll(y, y)
		}
		m.offsets = append(m.offsets, y[0])
		floats.AddConst(-y[0], y)
		factor.Solve(y)
		m.energies = append(m.energies, floats.Dot(y, y))
		factor.SolveTransposed(y)
	}
	m.factor, m.weights, m.kernels = factor, outputs, make([]float64, len(m.sites))
	if data.Tested > 0 {
		m.measureMisses(min(data.Tested, len(m.sites)))
	}
	return m
}

// addSites returns the Cholesky factor of the sites' kernels, and their values by output. It leaves
// out a point that the earlier ones fix to within rounding.
func (m *Model) addSites(data Data) (factor triangle.Matrix, outputs [][]float64) {
	factor, outputs = triangle.New(len(data.Points)), make([][]float64, len(data.Values[0]))
	m.sites = make([]site, 0, len(data.Points))
	for i, x := range data.Points {
		n := len(m.sites)
		m.sites = append(m.sites, m.siteAt(x))
		row := factor.Row(n)
		m.fillKernels(row, &m.sites[n])
		row[n] += m.rough*nugget + 2e-15*row[n] + m.grain
		if !factor.FactorRow(n) {
			m.sites = m.sites[:n]
			continue
		}
		for k, v := range data.Values[i] {
			outputs[k] = append(outputs[k], v)
		}
	}
	return factor, outputs
}

// fillKernels sets dst[i] to the kernel between a and site i.
func (m *Model) fillKernels(dst []float64, a *site) {
	m.gap = math.Inf(1)
	for i := range dst {
		b := &m.sites[i]
		inner, radius := m.relate(a, b)
		dst[i] = linearWeight*(1+inner) + inner*inner + bowlWeight*a.norm*b.norm + m.rough*radius*radius*radius
		if m.kinks != nil {
			dst[i] += m.walks(a, b)
		}
		if radius < m.gap {
			m.gap = radius
		}
		if m.axial > 0 {
			dst[i] += m.axial * floats.Dot(a.squares, b.squares)
		}
	}
}

// Predict sets dst to the values expected at x. A warped output is on a scale of the model's own.
// It reports false if the nearest known point is a failure.
func (m *Model) Predict(dst, x []float64) bool {
	m.place(&m.probe, x)
	m.fillKernels(m.kernels, &m.probe)
	for k, w := range m.weights {
		dst[k] = m.offsets[k] + floats.Dot(w, m.kernels)
	}
	return len(m.failures) == 0 || m.gap <= m.nearest(m.failures)
}

// Warp puts a value of output k on the model's scale, and Unwarp takes it back. They are for Data.WarpAll.
func (m *Model) Warp(k int, value float64) float64 { return m.warps[k].apply(value) }

// Unwarp is the inverse of Warp.
func (m *Model) Unwarp(k int, value float64) float64 { return m.warps[k].invert(value) }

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
	z := make([]float64, len(m.numeric))
	for i, axis := range m.numeric {
		z[i] = a[axis] - b[axis]
	}
	m.l.Solve(z)
	return math.Sqrt(floats.Dot(z, z) + 2*m.mismatch(a, b))
}
