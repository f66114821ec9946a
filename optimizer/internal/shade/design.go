package shade

import (
	"math/rand/v2"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// A design is a Latin hypercube: its points fall in different slices of every axis.
type design struct {
	slices     [][]int // by axis, then point; drawn on first use, so that a run which waits takes no random numbers
	size, left int
}

// next fills x with the next point, or with a random one if none is left.
func (d *design) next(x []float64, s *method.Space, rng *rand.Rand) {
	if d.left == 0 {
		s.Sample(x, rng)
		return
	}
	for len(d.slices) < len(x) {
		d.slices = append(d.slices, rng.Perm(d.size))
	}
	d.left--
	for j, order := range d.slices {
		x[j] = s.Lower[j] + (s.Upper[j]-s.Lower[j])*(float64(order[d.left])+rng.Float64())/float64(len(order))
	}
}
