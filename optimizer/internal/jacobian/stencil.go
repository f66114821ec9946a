// Package jacobian measures the slopes of residuals at a point, and works out from them how well
// the variables are determined.
package jacobian

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

const (
	// A difference is taken over stepShare of a variable's size, which leaves four digits of it in
	// outputs that have seven. A variable near 0 counts as leastSize of its range, and none as over mostSize.
	stepShare, leastSize, mostSize = 3e-3, 1e-7, 3
	// A variable that may be of either sign has no size of its own near 0.
	leastSignedSize = 0.01
)

// step is the distance along an axis over which to take a difference at a coordinate.
func step(a *method.Axis, coordinate float64) float64 {
	width := a.Upper - a.Lower
	switch {
	case a.Log:
		return stepShare * min(1, mostSize*width)
	case a.Lower < 0 && a.Upper > 0:
		return stepShare * method.Clamp(math.Abs(coordinate), leastSignedSize*width, mostSize*width)
	}
	return stepShare * method.Clamp(math.Abs(coordinate), leastSize*width, mostSize*width)
}

// Close reports whether two points lie within a difference's step of each other.
func Close(space *method.Space, a, b []float64) bool {
	for j := range a {
		if math.Abs(a[j]-b[j]) > step(&space.Axes[j], a[j]) {
			return false
		}
	}
	return true
}

// A Stencil is the points around a centre whose results give the Jacobian.
type Stencil struct {
	Points [][]float64

	space  *method.Space
	centre []float64
	axes   []int // along which each point lies
}

// NewStencil returns the points for one-sided or central differences. It leaves out choices,
// and points that would break a rule.
func NewStencil(space *method.Space, centre []float64, central bool) *Stencil {
	s := &Stencil{space: space, centre: centre}
	for j := range space.Axes {
		a := &space.Axes[j]
		if a.Kind == method.Choice {
			continue
		}
		towardsMiddle := math.Copysign(1, a.Lower/2+a.Upper/2-centre[j])
		added := s.add(j, towardsMiddle)
		if central || !added {
			s.add(j, -towardsMiddle)
		}
	}
	return s
}

// add adds the point that lies one way along an axis, or further if rounding would undo the step.
func (s *Stencil) add(j int, way float64) bool {
	x, a := slices.Clone(s.centre), &s.space.Axes[j]
	for length := step(a, x[j]); x[j] == s.centre[j] && length < 2*(a.Upper-a.Lower); length = max(1.5*length, 1e-300) {
		x[j] = a.Snap(method.Clamp(s.centre[j]+way*length, a.Lower, a.Upper))
	}
	if x[j] == s.centre[j] || !s.space.Allows(x) {
		return false
	}
	s.Points, s.axes = append(s.Points, x), append(s.axes, j)
	return true
}

// A Jacobian holds the residuals' slopes along the axes for which there is a difference.
type Jacobian struct {
	space   *method.Space
	centre  []float64
	axes    []int
	columns [][]float64 // each of length 1, or 0
	lengths []float64
}

// Jacobian takes the residuals at the centre and at each point, where they are nil after a failure.
func (s *Stencil) Jacobian(centre []float64, results [][]float64) *Jacobian {
	var axes []int
	var columns [][]float64
	var from []float64 // the first result along the last axis
	at := 0.0
	for i, j := range s.axes {
		if results[i] == nil {
			continue
		}
		if len(axes) == 0 || axes[len(axes)-1] != j {
			axes, columns = append(axes, j), append(columns, make([]float64, len(centre)))
			from, at = centre, s.centre[j]
		}
		column := floats.SubTo(columns[len(columns)-1], results[i], from)
		floats.Scale(1/(s.Points[i][j]-at), column)
		from, at = results[i], s.Points[i][j]
	}
	lengths := make([]float64, len(axes))
	for i, column := range columns {
		lengths[i] = cmp.Or(floats.Norm(column, 2), 1)
		floats.Scale(1/lengths[i], column)
	}
	return &Jacobian{s.space, s.centre, axes, columns, lengths}
}
