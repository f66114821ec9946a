package method

import "math"

// Kind is the sort of values that a variable takes.
type Kind int

// The kinds of variable. The order of a Choice's values means nothing.
const (
	Real Kind = iota
	Integer
	Choice
)

// Range is the values that a variable can take. Min and Max are among them.
type Range struct {
	Kind     Kind
	Min, Max float64
	Log      bool
	// Round, if set, gives the value of a Real that is evaluated in the place of another.
	Round func(float64) float64
	// Grid, if set, makes the variable an Integer index to the user's values. Its coordinate is that of
	// the index plus Shift, so that it can be in proportion to those values.
	Grid  Grid
	Shift float64
}

// A Grid is the values of a variable, in rising order.
type Grid interface {
	// At is the value at an index, which may be a fraction.
	At(index float64) float64
	// Index is that of the nearest value.
	Index(value float64) float64
}

// An Axis maps one variable to a search coordinate. That is the user's value, or its logarithm
// on a log scale, or a fraction of it where sums and squares of the bounds would overflow.
// Integer and choice axes reach half a step past each end, so that rounding gives the end
// values their full share: three choices span [-0.5, 2.5].
type Axis struct {
	Range
	Lower, Upper float64 // in search coordinates

	Variable int     // index in the user's vector
	shrink   float64 // coordinate = value * shrink; a power of two, so nearly always exact
	// pinned holds the users' own values by coordinate, as exp(log(v)) is seldom v.
	pinned map[float64]float64
}

const largestCoordinate = 1e100

func newAxis(variable int, r Range) Axis {
	a := Axis{Range: r, Variable: variable, shrink: 1}
	margin := 0.0
	if a.Kind != Real {
		margin = 0.5
	}
	// Bounds a few bits apart can have the same logarithm.
	a.Log = r.Log && math.Log(a.Min+a.Shift) < math.Log(a.Max+a.Shift)
	if reach := max(-a.Min, a.Max); !a.Log && reach > largestCoordinate {
		a.shrink = math.Ldexp(1, math.Ilogb(largestCoordinate)-math.Ilogb(reach)-1)
	}
	lowMargin := margin
	if a.Log {
		lowMargin = min(margin, (a.Min+a.Shift)/2)
	}
	a.Lower, a.Upper = a.Coordinate(a.Min-lowMargin), a.Coordinate(a.Max+margin)
	return a
}

func (a *Axis) transformed() bool { return a.Log || a.shrink != 1 || a.Round != nil }

// Coordinate is where a user's value lies.
func (a *Axis) Coordinate(value float64) float64 {
	if a.Log {
		return math.Log(value + a.Shift)
	}
	return (value + a.Shift) * a.shrink
}

// unrounded is the inverse of Coordinate.
func (a *Axis) unrounded(coordinate float64) float64 {
	if a.Log {
		return math.Exp(coordinate) - a.Shift
	}
	return coordinate/a.shrink - a.Shift
}

// Relaxed is the user's value at a coordinate, as if the variable had no bounds and, unless it is a
// choice, could take any value.
func (a *Axis) Relaxed(coordinate float64) float64 {
	switch {
	case a.Kind == Choice:
		return a.Value(coordinate)
	case a.Grid != nil:
		return a.Grid.At(a.unrounded(coordinate))
	}
	return a.unrounded(coordinate)
}

// Value is the user's value at a coordinate, or its index on a Grid. It is always one that the variable can take.
func (a *Axis) Value(coordinate float64) float64 {
	if value, ok := a.pinned[coordinate]; ok {
		return value
	}
	switch {
	case coordinate <= a.Lower:
		return a.Min
	case coordinate >= a.Upper:
		return a.Max
	}
	value := a.unrounded(coordinate)
	if a.Kind != Real {
		value = math.Round(value) + 0 // adding 0 turns -0 into 0
	} else if a.Round != nil {
		value = a.Round(value) + 0
	}
	return Clamp(value, a.Min, a.Max)
}

// Snap returns the coordinate at which one within the bounds would really be evaluated.
func (a *Axis) Snap(coordinate float64) float64 {
	if a.Kind == Real && a.Round == nil {
		return coordinate
	}
	return a.Coordinate(a.Value(coordinate))
}

// pin returns the coordinate of value, and makes sure that it maps back exactly. Of values so
// close that they share a coordinate, the last one pinned wins.
func (a *Axis) pin(value float64) float64 {
	switch {
	case a.Grid != nil:
		value = a.Grid.Index(value)
	case a.Kind != Real:
		value = math.Round(value) + 0
	case a.Round != nil:
		value = Clamp(a.Round(value), a.Min, a.Max)
	}
	coordinate := Clamp(a.Coordinate(value), a.Lower, a.Upper)
	if a.Value(coordinate) != value {
		if a.pinned == nil {
			a.pinned = map[float64]float64{}
		}
		a.pinned[coordinate] = value
	}
	return coordinate
}

// Size is the number of different values, or +Inf for a real.
func (a *Axis) Size() float64 {
	if a.Kind == Real {
		return math.Inf(1)
	}
	return a.Max - a.Min + 1
}
