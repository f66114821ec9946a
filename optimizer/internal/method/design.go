package method

import "math/rand/v2"

// A Design is a Latin hypercube: its points fall in different slices of every axis.
type Design struct {
	slices     [][]int // by axis, then point; drawn on first use, so that a run which waits takes no random numbers
	size, left int
}

// NewDesign returns one of so many points.
func NewDesign(size int) Design { return Design{size: size, left: size} }

// Skip leaves out some of its points, as others take their place.
func (d *Design) Skip(points int) { d.left = max(0, d.left-points) }

// Left is the number of its points that are still to come.
func (d *Design) Left() int { return d.left }

// Next fills x with the next point, or with a random one if none is left.
func (d *Design) Next(x []float64, s *Space, rng *rand.Rand) {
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
