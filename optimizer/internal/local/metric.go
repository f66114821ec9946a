package local

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/atoll-opt/atoll/optimizer/internal/qp"
	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

// A metric is the shape of the trust region, which follows the curvature so that a narrow valley
// looks round. An offset in the cube is basis·z.
type metric struct {
	basis, inverse *mat.Dense
}

func newMetric(n int) metric {
	m := metric{basis: mat.NewDense(n, n, nil), inverse: mat.NewDense(n, n, nil)}
	for i := range n {
		m.basis.Set(i, i, 1)
		m.inverse.Set(i, i, 1)
	}
	return m
}

// reach is how far the unit ball extends along an axis of the cube.
func (m metric) reach(axis int) float64 { return floats.Norm(m.basis.RawRowView(axis), 2) }

// skew is 1 for a ball, and grows with the ratios of the region's axes.
func (m metric) skew() float64 {
	n, _ := m.basis.Dims()
	return mat.Norm(m.basis, 2) * mat.Norm(m.inverse, 2) / float64(n)
}

// widened returns a metric that reaches a factor further along an axis of the cube.
func (m metric) widened(axis int, factor float64) metric {
	next := metric{basis: mat.DenseCopyOf(m.basis), inverse: mat.DenseCopyOf(m.inverse)}
	floats.Scale(factor, next.basis.RawRowView(axis))
	for i := range next.basis.RawRowView(axis) {
		next.inverse.RawRowView(i)[axis] /= factor
	}
	return next
}

// adapted returns a metric that has moved by a share, rate, towards that of a Hessian given in m's
// coordinates. Curvature below floor is too weak to matter.
func (m metric) adapted(hessian triangle.Matrix, floor, rate float64) metric {
	n, _ := m.basis.Dims()
	curvatures, directions := hessian.Eigen(n)
	if curvatures == nil {
		return m
	}
	logs := make([]float64, n)
	for i, c := range curvatures {
		logs[i] = math.Log(math.Abs(c) + floor)
	}
	top := floats.Max(logs)
	if math.IsInf(top, 0) || math.IsNaN(top) {
		return m
	}
	for i := range logs {
		logs[i] = max(logs[i], top-math.Log(mostCurvatureRatio))
	}
	floats.AddConst(-floats.Sum(logs)/float64(n), logs)
	var stretch, shrink mat.Dense
	stretch.Apply(func(_, j int, v float64) float64 { return v * math.Exp(-rate*logs[j]/2) }, directions)
	shrink.Apply(func(_, j int, v float64) float64 { return v * math.Exp(rate*logs[j]/2) }, directions)
	next := metric{basis: new(mat.Dense), inverse: new(mat.Dense)}
	next.basis.Mul(m.basis, &stretch)
	next.inverse.Mul(shrink.T(), m.inverse)
	if !(next.skew() < mostAxisRatio) {
		return m
	}
	return next
}

// A frame holds the coordinates z in which the trust region is the unit ball.
type frame struct {
	metric
	centre []float64 // in the cube
	radius float64
}

func (f *frame) in(u []float64) []float64 {
	offset, z := floats.SubTo(make([]float64, len(u)), u, f.centre), make([]float64, len(u))
	for i := range z {
		z[i] = floats.Dot(f.inverse.RawRowView(i), offset) / f.radius
	}
	return z
}

func (f *frame) out(z []float64) []float64 {
	u := make([]float64, len(z))
	for i := range u {
		u[i] = f.centre[i] + f.radius*floats.Dot(f.basis.RawRowView(i), z)
	}
	return u
}

// side returns the slab that keeps an axis of the cube from low to high.
func (f *frame) side(axis int, low, high float64) qp.Slab {
	return qp.Slab{Normal: f.basis.RawRowView(axis), Min: (low - f.centre[axis]) / f.radius, Max: (high - f.centre[axis]) / f.radius}
}
