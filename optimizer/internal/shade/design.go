package shade

import (
	"math/rand/v2"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// A design is a Latin hypercube: its points fall in different slices of every axis.
type design struct {
	slices [][]int // by axis, then point
	left   int
}

func newDesign(dimension, points int, rng *rand.Rand) design {
	d := design{left: points}
	for range dimension {
		d.slices = append(d.slices, rng.Perm(points))
	}
	return d
}

// next fills x with the next point, or with a random one if none is left.
func (d *design) next(x []float64, s *method.Space, rng *rand.Rand) {
	if d.left == 0 {
		s.Sample(x, rng)
		return
	}
	d.left--
	for j, order := range d.slices {
		x[j] = s.Lower[j] + (s.Upper[j]-s.Lower[j])*(float64(order[d.left])+rng.Float64())/float64(len(order))
	}
}
