package kernel

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

// A Texture is what a series of models has learnt of a function's nature: the weights of the kernel's
// terms, and how much each axis matters. Each model moves it a step up the likelihood of its data.
type Texture struct {
	// All are logarithms. The weights come first, then the pace and the kinks of each axis.
	logs           []float64
	slope, squares []float64 // running means of the likelihood's gradient, and of its square
}

// The places in Texture.logs.
const (
	roughAt = iota
	axialAt
	grainAt
	axesAt
)

// NewTexture returns that of a function of so many axes, which is fairly smooth or else all but quadratic.
func NewTexture(axes int, quadratic bool) *Texture {
	logs := slices.Concat([]float64{math.Log(roughFew), math.Log(float64(axes)), math.Log(firstGrain)},
		make([]float64, axes), slices.Repeat([]float64{math.Log(firstKinks / float64(axes))}, axes))
	if quadratic {
		logs[roughAt], logs[grainAt] = math.Log(roughEnough), math.Log(leastWeight)
		floats.AddConst(math.Log(roughEnough), logs[axesAt+axes:])
	}
	return &Texture{logs: logs, slope: make([]float64, len(logs)), squares: make([]float64, len(logs))}
}

func (t *Texture) axes() int { return (len(t.logs) - axesAt) / 2 }

// pace is how fast the function changes along an axis, as a square. It is about 1 for the usual one.
func (t *Texture) pace(axis int) float64 { return math.Exp(t.logs[axesAt+axis]) }

// shape is the covariance of a frame in which the function changes as fast along each axis.
func (t *Texture) shape() triangle.Matrix {
	shape := triangle.New(t.axes())
	for j := range t.axes() {
		shape.Row(j)[j] = 1 / t.pace(j)
	}
	return shape
}

func (m *Model) adopt(t *Texture) {
	m.rough, m.axial, m.grain = math.Exp(t.logs[roughAt]), math.Exp(t.logs[axialAt]), math.Exp(t.logs[grainAt])
	for _, axis := range m.numeric {
		m.kinks = append(m.kinks, math.Exp(t.logs[axesAt+t.axes()+axis]))
	}
}

// walks is the kernel of a random walk along each axis, which can have a corner anywhere.
func (m *Model) walks(a, b *site) (sum float64) {
	za, zb := a.z[:len(m.kinks)], b.z[:len(m.kinks)]
	for j, weight := range m.kinks {
		sum += weight * (walkStart - math.Abs(za[j]-zb[j]))
	}
	return sum
}

// Learn takes a step in the texture that m was fitted with. heed says how much each output counts.
func (t *Texture) Learn(m *Model, heed []float64) {
	gradient := m.likelihoodGradient(t, heed)
	if sum := floats.Sum(gradient); math.IsNaN(sum) || math.IsInf(sum, 0) {
		return
	}
	axes := t.axes()
	paces, kinks := t.logs[axesAt:][:axes], t.logs[axesAt+axes:]
	usualPace, usualKinks := floats.Sum(paces)/float64(axes), floats.Sum(kinks)/float64(axes)
	for j := range axes { // the axes are taken to be alike, until the data say otherwise
		paces[j] -= usualPace
		gradient[axesAt+j] -= paces[j] / paceVariance
		gradient[axesAt+axes+j] -= (kinks[j] - usualKinks) / kinksVariance
	}
	for i, g := range gradient { // Adam
		t.slope[i] += slopeRate * (g - t.slope[i])
		t.squares[i] = max(t.squares[i]+squaresRate*(g*g-t.squares[i]), t.slope[i]*t.slope[i])
		step, low, high := weightStep, leastWeight, mostWeight
		switch {
		case i == axialAt:
			high = mostAxial
		case i >= axesAt && i < axesAt+axes:
			step, low, high = paceStep, 1/mostPace, mostPace
		}
		t.logs[i] = min(max(t.logs[i]+step*t.slope[i]/(math.Sqrt(t.squares[i])+0.01), math.Log(low)), math.Log(high))
	}
}

// likelihoodGradient is that of the log likelihood in the texture, with each output's variance at its best.
func (m *Model) likelihoodGradient(t *Texture, heed []float64) []float64 {
	n, total := len(m.sites), floats.Sum(heed)
	// The gradient in the kernel's matrix: each output's weights times themselves, less the inverse.
	pull := m.factor.Inverse(n)
	floats.Scale(-1, pull)
	for k, w := range m.weights {
		if heed[k] > 0 && m.energies[k] > 0 {
			pull.AddOuter(heed[k]/total*float64(n)/m.energies[k], w)
		}
	}
	gradient, paces, kinks := make([]float64, len(t.logs)), make([]float64, len(m.numeric)), make([]float64, len(m.numeric))
	shares := make([]float64, len(m.numeric))
	for i := range m.sites {
		a, row := &m.sites[i], pull.Row(i)
		row[i] /= 2
		gradient[grainAt] += row[i] * m.grain
		floats.AddScaled(shares, 1/float64(n), a.squares)
		for s, p := range row {
			b := &m.sites[s]
			inner, radius := m.relate(a, b)
			gradient[roughAt] += p * m.rough * radius * radius * radius
			for j, za := range a.z {
				both, gap := za*b.z[j], math.Abs(za-b.z[j])
				gradient[axialAt] += p * m.axial * both * both
				kinks[j] += p * m.kinks[j] * (walkStart - gap)
				paces[j] += p * (both*(linearWeight+2*inner+2*m.axial*both) + bowlWeight*(a.squares[j]*b.norm+a.norm*b.squares[j]) +
					gap*(1.5*m.rough*radius*gap-m.kinks[j]/2))
			}
		}
	}
	floats.AddScaled(paces, -floats.Sum(paces), shares) // the frame keeps its size
	for j, axis := range m.numeric {
		gradient[axesAt+axis], gradient[axesAt+t.axes()+axis] = paces[j], kinks[j]
	}
	return gradient
}
