package kernel

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

// A frame holds the coordinates z in which a sample is round, centred on 0 and of radius about 1:
// x = centre + L·z. A narrow valley is no harder to model there than a bowl.
type frame struct {
	numeric []int // the axes that z covers; one on which the sample does not vary is left out
	choices []int
	centre  []float64
	l       triangle.Matrix
}

// A site is a point in a frame.
type site struct {
	z       []float64
	squares []float64 // of z's elements
	norm    float64   // the sum of squares
	x       []float64
}

// newFrame returns the frame of the data, or false if rounding leaves them none.
func newFrame(data Data) (frame, bool) {
	f := frame{choices: data.Choices}
	mean, covariance := triangle.Covariance(data.Points)
	for axis := range mean {
		if covariance.Row(axis)[axis] > 1e-280 && !slices.Contains(data.Choices, axis) {
			f.numeric, f.centre = append(f.numeric, axis), append(f.centre, mean[axis])
		}
	}
	n := len(f.numeric)
	if data.Shape != nil {
		covariance = data.Shape
	}
	for i, a := range f.numeric {
		for _, b := range f.numeric[:i+1] {
			f.l = append(f.l, covariance.Row(a)[b])
		}
	}
	if data.Shape == nil {
		f.l.Regularize(n, len(data.Points))
	}
	if !f.l.Factor(n) {
		return f, false
	}
	s, meanNorm := f.newSite(), 0.0
	for _, x := range data.Points {
		f.place(&s, x)
		meanNorm += s.norm / float64(len(data.Points))
	}
	floats.Scale(math.Sqrt(meanNorm), f.l)
	return f, true
}

func (f *frame) offset(dst, x []float64) {
	for i, axis := range f.numeric {
		dst[i] = x[axis] - f.centre[i]
	}
}

func (f *frame) newSite() site {
	n := len(f.numeric)
	both := make([]float64, 2*n)
	return site{z: both[:n], squares: both[n:]}
}

func (f *frame) siteAt(x []float64) site {
	s := f.newSite()
	f.place(&s, x)
	return s
}

// place moves s to x.
func (f *frame) place(s *site, x []float64) {
	f.offset(s.z, x)
	f.l.Solve(s.z)
	s.x, s.norm = x, 0
	for i, z := range s.z {
		s.squares[i] = z * z
		s.norm += z * z
	}
}

// relate returns the inner product of two sites and their distance, as if each choice were a set
// of further coordinates, one for each of its values.
func (f *frame) relate(a, b *site) (inner, distance float64) {
	inner = floats.Dot(a.z, b.z)
	square := math.Abs(a.norm + b.norm - 2*inner)
	if len(f.choices) > 0 {
		mismatch := f.mismatch(a.x, b.x)
		inner += float64(len(f.choices))/float64(len(f.choices)+len(f.numeric)) - mismatch
		square += 2 * mismatch
	}
	return inner, math.Sqrt(square)
}

// mismatch is the share of the axes that are choices in which two points differ.
func (f *frame) mismatch(a, b []float64) float64 {
	if len(f.choices) == 0 {
		return 0
	}
	differ := 0
	for _, axis := range f.choices {
		if a[axis] != b[axis] {
			differ++
		}
	}
	return float64(differ) / float64(len(f.choices)+len(f.numeric))
}
