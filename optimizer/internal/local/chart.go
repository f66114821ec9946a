package local

import (
	"math"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// A chart maps the axes that a run moves along to the unit cube.
//
// A range that is positive and spans a wide ratio is bent towards a log scale. Such a variable is
// most often a size or a rate, which acts through products and powers, and those are nearly linear
// in logarithms.
type chart struct {
	space *method.Space
	axes  []int
	bends []float64 // by place in axes: the ratio of the bounds, less 1, or 0 for a straight axis
}

func newChart(space *method.Space, axes []int) chart {
	c := chart{space: space, axes: axes, bends: make([]float64, len(axes))}
	for i, j := range axes {
		if a := &space.Axes[j]; !a.Log && a.Lower > 0 {
			c.bends[i] = min(a.Upper/a.Lower-1, mostBend)
		}
	}
	return c
}

// unit returns the place of a point in the cube.
func (c *chart) unit(x []float64) []float64 {
	u := make([]float64, len(c.axes))
	for i, j := range c.axes {
		u[i] = c.along(i, x[j])
	}
	return u
}

// along is the place of a coordinate of the ith axis.
func (c *chart) along(i int, coordinate float64) float64 {
	j := c.axes[i]
	u := (coordinate - c.space.Lower[j]) / (c.space.Upper[j] - c.space.Lower[j])
	if bend := c.bends[i]; bend > 0 {
		return math.Log1p(bend*u) / math.Log1p(bend)
	}
	return u
}

// gap is the distance in the cube from a coordinate of an integer axis to that of the next integer.
func (c *chart) gap(i int, coordinate float64) float64 {
	a := &c.space.Axes[c.axes[i]]
	return c.along(i, a.Coordinate(a.Value(coordinate)+1)) - c.along(i, coordinate)
}

// coordinate is that of the ith axis at a place in the cube, which may lie outside it.
func (c *chart) coordinate(i int, u float64) float64 {
	lower, upper := c.space.Lower[c.axes[i]], c.space.Upper[c.axes[i]]
	if u >= 1-1e-14 {
		return upper
	}
	if bend := c.bends[i]; bend > 0 {
		u = math.Expm1(u*math.Log1p(bend)) / bend
	}
	if u <= 1e-14 && lower != 0 {
		return lower
	}
	return method.Clamp(lower+u*(upper-lower), lower, upper)
}

// stretch is the share of the ith axis that a unit of the cube spans at a place.
func (c *chart) stretch(i int, u float64) float64 {
	if bend := c.bends[i]; bend > 0 {
		return math.Exp(u*math.Log1p(bend)) * math.Log1p(bend) / bend
	}
	return 1
}

// place moves x to the nearest point to u that can be evaluated.
func (c *chart) place(x, u []float64) {
	for i, j := range c.axes {
		x[j] = c.coordinate(i, u[i])
	}
	c.space.Snap(x)
}

// covers reports whether x differs from origin only along the chart's axes.
func (c *chart) covers(x, origin []float64) bool {
	next := 0
	for j := range x {
		if next < len(c.axes) && c.axes[next] == j {
			next++
		} else if x[j] != origin[j] {
			return false
		}
	}
	return true
}
