package cma

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

// MostCorrelated is the highest dimension at which correlations are learnt. Above it they would
// take too long to learn and to apply, and only each axis's variance is.
const MostCorrelated = 100

// A Distribution is a normal one with the covariance Sigma²·C, which adapts to ranked samples of it:
// Hansen's covariance matrix adaptation, with negative weights for the worse half.
type Distribution struct {
	Mean  []float64
	Sigma float64
	rates

	c, l                triangle.Matrix // C and its Cholesky factor; nil above MostCorrelated
	variances           []float64       // C's diagonal
	sigmaPath, meanPath []float64
	updates             float64
}

// rates are the weights of the ranks, and the usual learning rates.
type rates struct {
	weights                            []float64
	mass, cSigma, damping, cc, c1, cMu float64
}

func newRates(n float64, size int, diagonal bool) rates {
	r := rates{weights: make([]float64, size)}
	for i := range r.weights {
		r.weights[i] = math.Log(float64(size+1) / 2 / float64(i+1))
	}
	good, bad := r.weights[:size/2], r.weights[size/2:]
	floats.Scale(1/floats.Sum(good), good)
	r.mass = 1 / floats.Dot(good, good)
	r.cSigma = (r.mass + 2) / (n + r.mass + 5)
	r.damping = 1 + r.cSigma + 2*max(0, math.Sqrt((r.mass-1)/(n+1))-1)
	r.cc = (4 + r.mass/n) / (n + 4 + 2*r.mass/n)
	r.c1 = 2 / ((n+1.3)*(n+1.3) + r.mass)
	r.cMu = 2 * (r.mass - 1.75 + 1/r.mass) / ((n+2)*(n+2) + r.mass)
	if diagonal {
		r.c1, r.cMu = r.c1*(n+2)/3, r.cMu*(n+2)/3
	}
	r.cMu = min(r.cMu, 1-r.c1)
	// The last term keeps C positive definite.
	floats.Scale(-min(1+r.c1/r.cMu, (1-r.c1-r.cMu)/(n*r.cMu))/floats.Sum(bad), bad)
	return r
}

// NewDistribution returns a distribution with the given standard deviations, for generations of size samples.
func NewDistribution(mean, deviations []float64, size int) *Distribution {
	n := len(mean)
	d := &Distribution{
		Mean: slices.Clone(mean), Sigma: 1, rates: newRates(float64(n), size, n > MostCorrelated),
		variances: floats.MulTo(make([]float64, n), deviations, deviations),
		sigmaPath: make([]float64, n), meanPath: make([]float64, n),
	}
	if n <= MostCorrelated {
		d.c, d.l = triangle.New(n), triangle.New(n)
		for i, deviation := range deviations {
			d.c.Row(i)[i], d.l.Row(i)[i] = d.variances[i], deviation
		}
	}
	return d
}

// Around returns a distribution with the given mean, and the spread of some points.
func Around(mean []float64, points [][]float64, size int) *Distribution {
	centre, deviations := triangle.Mean(points), make([]float64, len(mean))
	for j := range deviations {
		for _, x := range points {
			deviations[j] += (x[j] - centre[j]) * (x[j] - centre[j]) / float64(len(points))
		}
		deviations[j] = max(math.Sqrt(deviations[j]), 1e-15*math.Abs(mean[j]), 1e-140)
	}
	d := NewDistribution(mean, deviations, size)
	if d.c == nil {
		return d
	}
	_, d.c = triangle.Covariance(points)
	d.c.Regularize(len(mean), len(points))
	for j, variance := range d.variances {
		d.c.Row(j)[j] = variance
	}
	copy(d.l, d.c)
	if !d.l.Factor(len(mean)) {
		return NewDistribution(mean, deviations, size)
	}
	return d
}

// Widen makes the standard deviation along an axis at least the given one.
func (d *Distribution) Widen(axis int, least float64) {
	factor := least / d.Deviation(axis)
	if !(factor > 1) {
		return
	}
	d.variances[axis] *= factor * factor
	if d.c == nil {
		return
	}
	floats.Scale(factor, d.l.Row(axis))
	floats.Scale(factor, d.c.Row(axis))
	for i := axis; i < len(d.Mean); i++ {
		d.c.Row(i)[axis] *= factor
	}
}

// Size is the number of samples in a generation.
func (d *Distribution) Size() int { return len(d.weights) }

// Shape returns C, which Update changes in place, or nil if it is diagonal.
func (d *Distribution) Shape() triangle.Matrix { return d.c }

// Deviation is the standard deviation along an axis.
func (d *Distribution) Deviation(axis int) float64 { return d.Sigma * math.Sqrt(d.variances[axis]) }

// Sample draws a point into x.
func (d *Distribution) Sample(x []float64, rng *rand.Rand) {
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	for i := len(x) - 1; i >= 0; i-- {
		if d.l == nil {
			x[i] = d.Mean[i] + d.Deviation(i)*x[i]
		} else {
			x[i] = d.Mean[i] + d.Sigma*floats.Dot(d.l.Row(i), x[:i+1])
		}
	}
}

// whiten returns the step y in the coordinates in which C is the identity.
func (d *Distribution) whiten(y []float64) []float64 {
	z := slices.Clone(y)
	if d.l != nil {
		d.l.Solve(z)
		return z
	}
	for i, variance := range d.variances {
		z[i] /= math.Sqrt(variance)
	}
	return z
}

// Update learns from a generation, best first, and reports whether the distribution is still
// sound. A point may come from elsewhere: a step too long to be a sample is shortened.
func (d *Distribution) Update(ranked [][]float64) bool {
	n := float64(len(d.Mean))
	shift := make([]float64, len(d.Mean))
	steps, weights := make([][]float64, len(ranked)), slices.Clone(d.weights)
	for i, x := range ranked {
		y := floats.SubTo(make([]float64, len(x)), x, d.Mean)
		floats.Scale(1/d.Sigma, y)
		z := d.whiten(y)
		length := math.Sqrt(floats.Dot(z, z))
		if weights[i] > 0 {
			floats.Scale(min(1, (math.Sqrt(n)+2*n/(n+2))/length), y)
			floats.AddScaled(shift, weights[i], y)
		} else if length > 0 {
			floats.Scale(math.Sqrt(n)/length, y)
		}
		steps[i] = y
	}
	floats.AddScaled(d.Mean, d.Sigma, shift)
	d.adaptSigma(shift)
	floats.Scale(d.cMu, weights)
	return d.adaptC(append(steps, d.meanPath), append(weights, d.c1))
}

// adaptSigma lengthens the steps if the mean's recent shifts add up, and shortens them if they cancel.
func (d *Distribution) adaptSigma(shift []float64) {
	n := float64(len(d.Mean))
	d.updates++
	floats.Scale(1-d.cSigma, d.sigmaPath)
	floats.AddScaled(d.sigmaPath, math.Sqrt(d.cSigma*(2-d.cSigma)*d.mass), d.whiten(shift))
	length := floats.Norm(d.sigmaPath, 2) / (math.Sqrt(n) * (1 - 1/(4*n) + 1/(21*n*n)))
	d.Sigma *= math.Exp(min(1, d.cSigma/d.damping*(length-1)))

	floats.Scale(1-d.cc, d.meanPath)
	// While sigma is far too small, C must not grow in its place.
	if length/math.Sqrt(1-math.Pow(1-d.cSigma, 2*d.updates)) < 1.4+2/(n+1) {
		floats.AddScaled(d.meanPath, math.Sqrt(d.cc*(2-d.cc)*d.mass), shift)
	}
}

func (d *Distribution) adaptC(steps [][]float64, weights []float64) bool {
	kept := 1 - floats.Sum(weights)
	floats.Scale(kept, d.variances)
	floats.Scale(kept, d.c)
	for k, y := range steps {
		for i, e := range y {
			d.variances[i] += weights[k] * e * e
		}
		if d.c != nil {
			d.c.AddOuter(weights[k], y)
		}
	}
	copy(d.l, d.c)
	return d.Sigma > 1e-150 && d.Sigma < 1e100 && floats.Min(d.variances) > 0 && (d.c == nil || d.l.Factor(len(d.Mean)))
}
