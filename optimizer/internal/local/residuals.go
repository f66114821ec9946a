package local

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

// squares models the part of the cost that the residuals explain: share times the sum of their
// squares, less its value at the first site. Each residual has a model of its own, so a plane through
// D + 1 points already gives the curvature of the cost, as in the Gauss-Newton method and DFO-LS.
type squares struct {
	first   []float64  // the residuals at the first site
	changes *mat.Dense // from those, with a row for each site
	share   float64
}

// newSquares relates the cost to the residuals. It returns their model, the warp under which the
// cost is most nearly their sum of squares, and what is left of the warped cost at each site. That is
// nothing for sse, rmse and nse. The model is nil if the cost does not rise with the sum.
func newSquares(points []*evaluation, costs []float64) (*squares, warp, []float64) {
	s := &squares{first: points[0].residuals, changes: mat.NewDense(len(points), len(points[0].residuals), nil)}
	w, gains, base := straightWarp(costs), make([]float64, len(points)), floats.Dot(s.first, s.first)
	var dd, de, ee, dg, eg float64 // the sums of a regression of the gains on d and e = d²/2
	for i, p := range points {
		change := floats.SubTo(s.changes.RawRowView(i), p.residuals, s.first)
		gains[i] = 2*floats.Dot(s.first, change) + floats.Dot(change, change)
		weight := 1 / (base + math.Abs(gains[i]) + 1e-300)
		d, e, g := w.apply(costs[i])*weight, math.Pow(w.apply(costs[i]), 2)/2*weight, gains[i]*weight
		dd, de, ee, dg, eg = dd+d*d, de+d*e, ee+e*e, dg+d*g, eg+e*g
	}
	s.share = dd / dg
	if det := dd*ee - de*de; det > 1e-9*dd*ee && len(points) > 3 {
		slope, curve := (ee*dg-de*eg)/det, (dd*eg-de*dg)/det
		if bend := curve / slope; slope > 0 && bend > 0 && 1+bend*w.low > 0 {
			s.share, w.bend, w.power = 1/slope, bend, 2
		}
	}
	if !(s.share > 0) || math.IsInf(s.share, 0) {
		return nil, w, nil
	}
	left := w.applyAll(costs)
	floats.AddScaled(left, -s.share, gains)
	return s, w, left
}

// mixture returns the change at each site in a random sum of the residuals.
func (s *squares) mixture(rng *rand.Rand) []float64 {
	mix := make([]float64, len(s.first))
	for k := range mix {
		mix[k] = rng.NormFloat64()
	}
	return s.along(mix)
}

// along returns the change at each site in the sum of the residuals times some weights.
func (s *squares) along(weights []float64) []float64 {
	sites, _ := s.changes.Dims()
	sums := make([]float64, sites)
	for i := range sums {
		sums[i] = floats.Dot(s.changes.RawRowView(i), weights)
	}
	return sums
}

// blend returns the sum of the sites' changes, by the weights that go with some kernels.
func (s *squares) blend(p *taylor, kernels []float64) []float64 {
	sum := make([]float64, len(s.first))
	for i, weight := range p.weigh(kernels) {
		floats.AddScaled(sum, weight, s.changes.RawRowView(i))
	}
	return sum
}

func (s *squares) value(at *probe) float64 {
	change := s.blend(at.taylor, at.kernels)
	return s.share * (2*floats.Dot(s.first, change) + floats.Dot(change, change))
}

// weights returns those of a function that has the same slope at a probe, and the part of the
// curvature that comes from the residuals' own.
func (s *squares) weights(at *probe) []float64 {
	residuals := s.blend(at.taylor, at.kernels)
	floats.Add(residuals, s.first)
	floats.Scale(2*s.share, residuals)
	return at.weigh(s.along(residuals))
}

// addCurvature adds the rest, 2·share·JᵀJ, to a Hessian.
func (s *squares) addCurvature(hessian triangle.Matrix, at *probe) {
	var columns [][]float64
	for j, slopes := range at.kernelSlopes() {
		columns = append(columns, s.blend(at.taylor, slopes))
		for k, other := range columns {
			hessian.Row(j)[k] += 2 * s.share * floats.Dot(columns[j], other)
		}
	}
}
