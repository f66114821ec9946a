package problem

import "math"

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
