package problem

import (
	"cmp"
	"math"
)

// Limit is the interval in which a constraint's value must lie. An open side is infinite.
type Limit struct {
	Lower, Upper float64

	equality          bool
	centre, tolerance float64
}

// NewLimit returns the interval within tolerance of equals or, if that is nil, from low to high.
// A nil side is open.
func NewLimit(low, high, equals *float64, tolerance float64) Limit {
	if equals != nil {
		return Limit{
			Lower: *equals - tolerance, Upper: *equals + tolerance,
			equality: true, centre: *equals, tolerance: tolerance,
		}
	}
	l := Limit{Lower: math.Inf(-1), Upper: math.Inf(1)}
	if low != nil {
		l.Lower = *low
	}
	if high != nil {
		l.Upper = *high
	}
	return l
}

// Equality reports whether the interval is a tolerance around one value.
func (l Limit) Equality() bool { return l.equality }

// Centre returns the value and the tolerance of an Equality.
func (l Limit) Centre() (centre, tolerance float64) { return l.centre, l.tolerance }

// Share is the Excess as a share of the limit's size, so that it is the same in any unit. A limit of 0
// has no size, and gives the Excess itself.
func (l Limit) Share(value float64) float64 {
	excess := l.Excess(value)
	if excess == 0 {
		return 0
	}
	return max(excess/cmp.Or(l.size(), 1), math.SmallestNonzeroFloat64)
}

func (l Limit) size() (size float64) {
	if l.equality {
		return math.Abs(l.centre)
	}
	for _, side := range [...]float64{l.Lower, l.Upper} {
		if !math.IsInf(side, 0) {
			size = max(size, math.Abs(side))
		}
	}
	return size
}

// Excess is the distance from value to the interval.
func (l Limit) Excess(value float64) float64 {
	switch {
	case l.equality: // rounded as a user would check it, since optima lie on the very edge
		return max(0, math.Abs(value-l.centre)-l.tolerance)
	case value < l.Lower:
		return l.Lower - value
	case value > l.Upper:
		return value - l.Upper
	}
	return 0
}
