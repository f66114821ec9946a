package local

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

// A taylor is a Gaussian process whose prior is a Taylor series around the origin. Its kernel, with
// t = a·b, is the sum of these terms:
//
//	linearWeight·t              any slope
//	bowlWeight·|a|²|b|²         a round bowl, which the metric makes the likeliest curvature
//	axialWeight·Σ a[j]²b[j]²    curvature along the cube's own axes
//	t²·exp(t/length²)           any other curvature, and the higher terms (the series is cut short)
//
// So near points count as exact, and far ones give the trend with ever less weight. With few points
// it is the quadratic of least change, and with many it is exact on a quadratic.
type taylor struct {
	sites []site
	axes  [][]float64 // the cube's, as unit vectors
	// inner and aligned hold t and the axial term, for each pair of sites.
	inner, aligned triangle.Matrix

	smoothness
	// level, linear and bowl are the weights of terms that even noise must not hide.
	level, linear, bowl float64
	factor              triangle.Matrix
}

// smoothness is what the likelihood chooses.
type smoothness struct {
	// length is the distance at which the cubic terms are as large as the unknown quadratic ones.
	length float64
	// grain is the distance within which noise hides those.
	grain float64
	// rough is the variance, beside theirs, of noise that grows with distance as they do: kinks, or a
	// simulator's relative error.
	rough float64
}

func (s smoothness) scaled(by float64) smoothness {
	return smoothness{s.length * by, s.grain * by, s.rough}
}

type site struct {
	z       []float64
	axial   []float64 // z along the cube's axes
	squares []float64 // of those
	norm    float64   // z·z
}

func newTaylor(m metric, points [][]float64) *taylor {
	p := &taylor{inner: triangle.New(len(points)), aligned: triangle.New(len(points))}
	for j := range points[0] {
		p.axes = append(p.axes, floats.ScaleTo(make([]float64, len(points[0])), 1/m.reach(j), m.basis.RawRowView(j)))
	}
	for i, z := range points {
		p.sites = append(p.sites, p.site(z))
		p.relate(p.inner.Row(i), p.aligned.Row(i), &p.sites[i])
	}
	return p
}

func (p *taylor) site(z []float64) site {
	both := make([]float64, 2*len(z))
	s := site{z: z, axial: both[:len(z)], squares: both[len(z):], norm: floats.Dot(z, z)}
	for j, axis := range p.axes {
		s.axial[j] = floats.Dot(axis, z)
		s.squares[j] = s.axial[j] * s.axial[j]
	}
	return s
}

func (p *taylor) relate(inner, axial []float64, a *site) {
	for i := range inner {
		b := &p.sites[i]
		inner[i] = floats.Dot(a.z, b.z)
		axial[i] = axialWeight * floats.Dot(a.squares, b.squares)
	}
}

// series is the kernel's last term, given t and t/length², and slope and bend are its derivatives by t.
func series(t, v float64) float64 { return t * t * (1 + v*(1+v*(1./2+v/6))) }

func (s smoothness) slope(t float64) float64 {
	v := t / (s.length * s.length)
	return t * (2 + v*(3+v*(2+v*5/6)))
}

func (s smoothness) bend(t float64) float64 {
	v := t / (s.length * s.length)
	return 2 + v*(6+v*(6+v*20/6))
}

// noise is the variance of one evaluation.
func (s smoothness) noise() float64 { return s.grain*s.grain*s.grain*s.grain + 1e-30 }

// remainder is the variance of what the series leaves out at a distance, given its square.
func (s smoothness) remainder(norm float64) float64 {
	v := norm / (s.length * s.length)
	return norm * norm * (s.rough + v*(roughWeight+v*v*v/24))
}

// with returns the process of the same sites under a smoothness, or nil if rounding leaves it none.
func (p *taylor) with(s smoothness) *taylor {
	next := *p
	next.smoothness, next.factor = s, make(triangle.Matrix, len(p.inner))
	next.linear, next.bowl = linearWeight*(1+s.noise()+s.rough), bowlWeight*(1+s.noise()+s.rough)
	next.level = levelWeight*s.noise() + next.linear*p.sites[0].norm
	for i := range p.sites {
		row := next.factor.Row(i)
		next.fillKernels(row, p.inner.Row(i), p.aligned.Row(i), &p.sites[i])
		row[i] += nugget*row[i] + s.remainder(p.sites[i].norm) + s.noise()
	}
	if !next.factor.Factor(len(p.sites)) {
		return nil
	}
	return &next
}

func (p *taylor) fillKernels(kernels, inner, axial []float64, a *site) {
	bowl, perSquare := p.bowl*a.norm, 1/(p.length*p.length)
	for i, t := range inner {
		kernels[i] = p.level + p.linear*t + bowl*p.sites[i].norm + axial[i] + series(t, t*perSquare)
	}
}

// freedom is the number of values beyond those that the slope and the bowl take up.
func (p *taylor) freedom() float64 { return float64(len(p.sites) - len(p.axes) - 2) }

// energy is the square of the size that the prior must have to explain some values.
func (p *taylor) energy(values []float64) float64 {
	white := slices.Clone(values)
	p.factor.Solve(white)
	return floats.Dot(white, white)
}

// likelihood is the logarithm of that of some columns of values, up to a constant and a factor.
func (p *taylor) likelihood(columns [][]float64) float64 {
	sum := 0.0
	for _, values := range columns {
		sum += p.energy(values)
	}
	sum = -p.freedom() / 2 * math.Log(sum)
	for i := range p.sites {
		sum -= math.Log(p.factor.Row(i)[i])
	}
	return sum
}

// weigh returns the weights of the sites' kernels whose sum gives some values.
func (p *taylor) weigh(values []float64) []float64 {
	weights := slices.Clone(values)
	p.factor.Solve(weights)
	p.factor.SolveTransposed(weights)
	return weights
}

// A probe is the process at one point.
type probe struct {
	*taylor
	site
	inner, kernels []float64
}

func (p *taylor) at(z []float64) *probe {
	at := &probe{taylor: p, site: p.site(z), inner: make([]float64, len(p.sites)), kernels: make([]float64, len(p.sites))}
	p.relate(at.inner, at.kernels, &at.site)
	p.fillKernels(at.kernels, at.inner, at.kernels, &at.site)
	return at
}

func (p *probe) value(weights []float64) float64 { return floats.Dot(weights, p.kernels) }

// variance is that of the value, for a prior of size 1.
func (p *probe) variance() float64 {
	prior := p.level + p.linear*p.norm + p.bowl*p.norm*p.norm + axialWeight*floats.Dot(p.squares, p.squares) + series(p.norm, p.norm/(p.length*p.length))
	return max(0, prior-p.energy(p.kernels)) + p.remainder(p.norm)
}

// curvatures sums the weights of the bowl and of the axial terms.
func (p *taylor) curvatures(weights []float64) (bowl float64, axial []float64) {
	axial = make([]float64, len(p.axes))
	for i, w := range weights {
		bowl += 2 * p.bowl * w * p.sites[i].norm
		floats.AddScaled(axial, 2*axialWeight*w, p.sites[i].squares)
	}
	return bowl, axial
}

func (p *probe) gradient(weights []float64) []float64 {
	bowl, axial := p.curvatures(weights)
	g := floats.ScaleTo(make([]float64, len(p.z)), bowl, p.z)
	for i, w := range weights {
		floats.AddScaled(g, w*(p.linear+p.slope(p.inner[i])), p.sites[i].z)
	}
	for j, axis := range p.axes {
		floats.AddScaled(g, axial[j]*p.axial[j], axis)
	}
	return g
}

// kernelSlopes returns the derivative of each site's kernel, along each axis of the frame.
func (p *probe) kernelSlopes() [][]float64 {
	slopes := make([][]float64, len(p.z))
	for j := range slopes {
		slopes[j] = make([]float64, len(p.sites))
	}
	g := make([]float64, len(p.z))
	for i, b := range p.sites {
		floats.ScaleTo(g, p.linear+p.slope(p.inner[i]), b.z)
		if p.norm > 0 {
			floats.AddScaled(g, 2*p.bowl*b.norm, p.z)
			for j, axis := range p.axes {
				floats.AddScaled(g, 2*axialWeight*b.squares[j]*p.axial[j], axis)
			}
		}
		for j, slope := range g {
			slopes[j][i] = slope
		}
	}
	return slopes
}

func (p *probe) hessian(weights []float64) triangle.Matrix {
	bowl, axial := p.curvatures(weights)
	h := triangle.New(len(p.z))
	for i, w := range weights {
		h.AddOuter(w*p.bend(p.inner[i]), p.sites[i].z)
	}
	for j, axis := range p.axes {
		h.AddOuter(axial[j], axis)
	}
	h.AddDiagonal(len(p.z), bowl)
	return h
}
