package optimizer

import "math/rand/v2"

// An autoDesign is a Latin hypercube: its points fall in different slices of every axis.
type autoDesign struct {
	slices [][]int // by axis, then point
	left   int
}

func newAutoDesign(dimension, points int, rng *rand.Rand) autoDesign {
	d := autoDesign{left: points}
	for range dimension {
		d.slices = append(d.slices, rng.Perm(points))
	}
	return d
}

func (d *autoDesign) skip(points int) { d.left = max(0, d.left-points) }

// next fills x with the next point, or with a random one if none is left.
func (d *autoDesign) next(x []float64, s *space, rng *rand.Rand) {
	if d.left == 0 {
		s.sample(x, rng)
		return
	}
	d.left--
	for j, order := range d.slices {
		x[j] = s.lower[j] + (s.upper[j]-s.lower[j])*(float64(order[d.left])+rng.Float64())/float64(len(order))
	}
}
