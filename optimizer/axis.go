package optimizer

import "math"

type axisKind int

const (
	realAxis axisKind = iota
	integerAxis
	choiceAxis // the order of its values means nothing
)

// An axis maps one variable to a search coordinate. That is the user's value, or its logarithm
// on a log scale, or a fraction of it where sums and squares of the bounds would overflow.
// Integer and choice axes reach half a step past each end, so that rounding gives the end
// values their full share: three choices span [-0.5, 2.5].
type axis struct {
	kind         axisKind
	variable     int     // index in the user's vector
	min, max     float64 // in the user's values
	lower, upper float64 // in search coordinates
	log          bool
	shrink       float64 // coordinate = value * shrink; a power of two, so nearly always exact
	// pinned holds the users' own values by coordinate, as exp(log(v)) is seldom v.
	pinned map[float64]float64
}

const largestCoordinate = 1e100

func newAxis(index int, v Variable) axis {
	a := axis{variable: index, shrink: 1}
	a.min, a.max = v.bounds()
	margin := 0.0
	switch {
	case len(v.Choices) > 0:
		a.kind, margin = choiceAxis, 0.5
	case v.Integer:
		a.kind, margin = integerAxis, 0.5
	}
	// Bounds a few bits apart can have the same logarithm.
	a.log = v.Log && math.Log(a.min) < math.Log(a.max)
	if reach := max(-a.min, a.max); !a.log && reach > largestCoordinate {
		a.shrink = math.Ldexp(1, math.Ilogb(largestCoordinate)-math.Ilogb(reach)-1)
	}
	a.lower, a.upper = a.coordinate(a.min-margin), a.coordinate(a.max+margin)
	return a
}

func (a *axis) transformed() bool { return a.log || a.shrink != 1 }

func (a *axis) coordinate(value float64) float64 {
	if a.log {
		return math.Log(value)
	}
	return value * a.shrink
}

// value is the user's value at a coordinate. It is always one that the variable can take.
func (a *axis) value(coordinate float64) float64 {
	if value, ok := a.pinned[coordinate]; ok {
		return value
	}
	value := coordinate / a.shrink
	switch {
	case coordinate <= a.lower:
		return a.min
	case coordinate >= a.upper:
		return a.max
	case a.log:
		value = math.Exp(coordinate)
	}
	if a.kind != realAxis {
		value = math.Round(value) + 0 // adding 0 turns -0 into 0
	}
	return clamp(value, a.min, a.max)
}

// pin returns the coordinate of value, and makes sure that it maps back exactly. Of values so
// close that they share a coordinate, the last one pinned wins.
func (a *axis) pin(value float64) float64 {
	coordinate := clamp(a.coordinate(value), a.lower, a.upper)
	if a.value(coordinate) != value {
		if a.pinned == nil {
			a.pinned = map[float64]float64{}
		}
		a.pinned[coordinate] = value
	}
	return coordinate
}

func (a *axis) size() float64 {
	if a.kind == realAxis {
		return math.Inf(1)
	}
	return a.max - a.min + 1
}

// bounds returns the least and the greatest value that v can take.
func (v Variable) bounds() (low, high float64) {
	switch {
	case len(v.Choices) > 0:
		return 0, float64(len(v.Choices) - 1)
	case v.Integer:
		return math.Ceil(v.Min) + 0, math.Floor(v.Max) + 0
	}
	return v.Min, v.Max
}

// takes reports whether value is within v's bounds and of its type.
func (v Variable) takes(value float64) bool {
	low, high := v.bounds()
	whole := v.Integer || len(v.Choices) > 0
	return low <= value && value <= high && (!whole || value == math.Trunc(value))
}

// start is v's value in the start point.
func (v Variable) start() float64 {
	low, high := v.bounds()
	middle := low/2 + high/2
	switch {
	case v.Start != nil:
		return *v.Start
	case len(v.Choices) > 0:
		return 0
	case v.Log:
		middle = math.Sqrt(low) * math.Sqrt(high)
	}
	if v.Integer {
		middle = math.Floor(middle) + 0
	}
	return clamp(middle, low, high)
}
