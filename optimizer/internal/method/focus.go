package method

import (
	"math"
	"slices"
)

const (
	// A focus reaches focusSizes times a variable's own size to either side, or focusFactor on a log scale.
	focusSizes, focusFactor = 2.0, 10.0
	// unknownSize stands in for that of 0, and is the least of a whole number.
	unknownSize = 10.0
	// Bounds say nothing of a variable's scale if they are so many times wider than that.
	vastRatio, vastLogRatio = 100.0, 3.0
	// A side that is nearer than edgeShare of the width moves out by focusGrowth widths.
	edgeShare, focusGrowth = 0.1, 2.0
)

// A Box is a part of a space. It never changes.
type Box struct{ Lower, Upper []float64 }

// Box returns the whole of the space.
func (s *Space) Box() *Box { return &Box{s.Lower, s.Upper} }

// Holds reports whether x lies in the box.
func (b *Box) Holds(x []float64) bool {
	for j, v := range x {
		if v < b.Lower[j] || v > b.Upper[j] {
			return false
		}
	}
	return true
}

// Focus returns a box at the scale of the point x, along the axes whose bounds are vast beside that.
// It returns nil if there are none.
func (s *Space) Focus(x []float64) *Box {
	b, narrowed := &Box{slices.Clone(s.Lower), slices.Clone(s.Upper)}, false
	for j := range s.Axes {
		a := &s.Axes[j]
		reach, ratio := focusSizes*math.Abs(x[j]), vastRatio
		switch {
		case a.Kind == Choice || a.Grid != nil && !a.Log && a.Shift == 0: // the coordinate is no size
			continue
		case a.Log:
			reach, ratio = math.Log(focusFactor), vastLogRatio
		case x[j] == 0 || a.Kind == Integer:
			reach = max(reach, focusSizes*unknownSize*a.shrink)
		}
		if lower, upper := a.side(x[j]-reach), a.side(x[j]+reach); a.Upper-a.Lower > 2*reach*ratio && lower < upper {
			b.Lower[j], b.Upper[j], narrowed = lower, upper, true
		}
	}
	if !narrowed {
		return nil
	}
	return b
}

// side returns the side of a box near a coordinate, such that no point within is rounded to one without.
func (a *Axis) side(coordinate float64) float64 {
	if coordinate <= a.Lower || coordinate >= a.Upper {
		return Clamp(coordinate, a.Lower, a.Upper)
	}
	return a.Snap(coordinate)
}

// Widened returns a chart whose box leaves room around the place u, and whether that is another than c.
func (c *Chart) Widened(u []float64) (wider Chart, changed bool) {
	b := &Box{slices.Clone(c.Box.Lower), slices.Clone(c.Box.Upper)}
	for i, j := range c.Axes {
		way := focusGrowth * (b.Upper[j] - b.Lower[j])
		if u[i] < edgeShare {
			b.Lower[j] = c.space.Axes[j].side(b.Lower[j] - way)
		}
		if u[i] > 1-edgeShare {
			b.Upper[j] = c.space.Axes[j].side(b.Upper[j] + way)
		}
	}
	if slices.Equal(b.Lower, c.Box.Lower) && slices.Equal(b.Upper, c.Box.Upper) {
		return *c, false
	}
	return NewChart(c.space, b, c.Axes), true
}
