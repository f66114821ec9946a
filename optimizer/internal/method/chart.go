package method

import "math"

// mostBend is the ratio of bounds beyond which a chart bends no further, as a user who meant more
// decades would have asked for a log scale.
const mostBend = 500.0

// A Chart maps the axes that a run moves along, within a box, to the unit cube.
//
// A range that is positive and spans a wide ratio is bent towards a log scale. Such a variable is
// most often a size or a rate, which acts through products and powers, and those are nearly linear
// in logarithms.
type Chart struct {
	space *Space
	Box   *Box
	Axes  []int
	bends []float64 // by place in Axes: the ratio of the bounds, less 1, or 0 for a straight axis
}

// NewChart returns the chart of some axes.
func NewChart(space *Space, box *Box, axes []int) Chart {
	c := Chart{space: space, Box: box, Axes: axes, bends: make([]float64, len(axes))}
	for i, j := range axes {
		if !space.Axes[j].Log && box.Lower[j] > 0 {
			c.bends[i] = min(box.Upper[j]/box.Lower[j]-1, mostBend)
		}
	}
	return c
}

// Unit returns the place of a point in the cube.
func (c *Chart) Unit(x []float64) []float64 {
	u := make([]float64, len(c.Axes))
	for i, j := range c.Axes {
		u[i] = c.Along(i, x[j])
	}
	return u
}

// Along is the place of a coordinate of the ith axis.
func (c *Chart) Along(i int, coordinate float64) float64 {
	j := c.Axes[i]
	u := (coordinate - c.Box.Lower[j]) / (c.Box.Upper[j] - c.Box.Lower[j])
	if bend := c.bends[i]; bend > 0 {
		return math.Log1p(bend*u) / math.Log1p(bend)
	}
	return u
}

// Gap is the distance in the cube from a coordinate of an integer axis to that of the next integer.
func (c *Chart) Gap(i int, coordinate float64) float64 {
	a := &c.space.Axes[c.Axes[i]]
	return c.Along(i, a.Coordinate(a.Value(coordinate)+1)) - c.Along(i, coordinate)
}

// Coordinate is that of the ith axis at a place in the cube, which may lie outside it.
func (c *Chart) Coordinate(i int, u float64) float64 {
	lower, upper := c.Box.Lower[c.Axes[i]], c.Box.Upper[c.Axes[i]]
	if u >= 1-1e-14 {
		return upper
	}
	if bend := c.bends[i]; bend > 0 {
		u = math.Expm1(u*math.Log1p(bend)) / bend
	}
	if u <= 1e-14 && lower != 0 {
		return lower
	}
	return Clamp(lower+u*(upper-lower), lower, upper)
}

// Stretch is the share of the ith axis that a unit of the cube spans at a place.
func (c *Chart) Stretch(i int, u float64) float64 {
	j := c.Axes[i]
	share := (c.Box.Upper[j] - c.Box.Lower[j]) / (c.space.Upper[j] - c.space.Lower[j])
	if bend := c.bends[i]; bend > 0 {
		return math.Exp(u*math.Log1p(bend)) * math.Log1p(bend) / bend * share
	}
	return share
}

// Place moves x to the nearest point to u that can be evaluated.
func (c *Chart) Place(x, u []float64) {
	for i, j := range c.Axes {
		x[j] = c.Coordinate(i, u[i])
	}
	c.space.Snap(x)
}

// Covers reports whether x lies in the chart's box, and differs from origin only along its axes.
func (c *Chart) Covers(x, origin []float64) bool {
	next := 0
	for j := range x {
		if next < len(c.Axes) && c.Axes[next] == j {
			next++
		} else if x[j] != origin[j] {
			return false
		}
	}
	return c.Box.Holds(x)
}
