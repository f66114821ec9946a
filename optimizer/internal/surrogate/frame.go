package surrogate

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

var pShrink = float64(1)

// A frame holds the coordinates z in which a sample is round, centred on 0 and of radius about 1:
// x = centre + L·z. A narrow valley is no harder to model there than a bowl.
type frame struct {
	numeric []int // the axes that z covers; one on which the sample does not vary is left out
	choices []int
	centre  []float64
	l       triangle
}

// A site is a point in a frame.
type site struct {
	z       []float64
	squares []float64 // of z's elements
	norm    float64   // the sum of squares
	x       []float64
}

func newFrame(points [][]float64, unordered []bool) frame {
	var f frame
	for axis, isChoice := range unordered {
		mean, varies := 0.0, false
		for _, x := range points {
			mean += (x[axis] - points[0][axis]) / float64(len(points))
			varies = varies || math.Abs(x[axis]-points[0][axis]) > 1e-100
		}
		if isChoice {
			f.choices = append(f.choices, axis)
		} else if varies {
			f.numeric, f.centre = append(f.numeric, axis), append(f.centre, points[0][axis]+mean)
		}
	}
	n := len(f.numeric)
	f.l = newTriangle(n)
	offset := make([]float64, n)
	for _, x := range points {
		f.offset(offset, x)
		f.l.addOuter(float64(n)/float64(len(points)), offset)
	}
	// The correlations of a small sample are mostly chance.
	doubt := 1e-10 + pShrink*math.Pow(2*float64(n)/float64(len(points)), 4)
	for i := range n {
		floats.Scale(1/(1+doubt), f.l.row(i)[:i])
	}
	f.l.factor(n)
	return f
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

// place moves s to x.
func (f *frame) place(s *site, x []float64) {
	f.offset(s.z, x)
	f.l.solve(s.z)
	s.x, s.norm = x, 0
	for i, z := range s.z {
		s.squares[i] = z * z
		s.norm += z * z
	}
}

// mismatch is the share of the choices in which two sites differ.
func (f *frame) mismatch(a, b *site) float64 {
	if len(f.choices) == 0 {
		return 0
	}
	differ := 0
	for _, axis := range f.choices {
		if a.x[axis] != b.x[axis] {
			differ++
		}
	}
	return float64(differ) / float64(len(f.choices)+len(f.numeric))
}
