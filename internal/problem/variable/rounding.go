package variable

import "math"

// Rounded reports whether v is a real whose values are limited only by how they are written.
func (v *Variable) Rounded() bool { return v.def.Round != nil && !v.Discrete() && !v.Derived() }

// Round returns the number that the simulator sees in the place of x, whether or not v takes it.
func (v *Variable) Round(x float64) float64 {
	switch {
	case v.kind != Real:
		x = math.Round(x)
	case v.def.Round != nil:
		x = v.def.Round(x)
	}
	return x + 0
}

// RoundedBounds returns the least and the greatest number within the bounds that rounding leaves
// alone. If there is none, both are the nearest one outside.
func (v *Variable) RoundedBounds() (low, high float64) {
	if !v.Rounded() {
		return v.low, v.high
	}
	round := v.def.Round
	low, high = roundInwards(round, v.low, v.high), roundInwards(round, v.high, v.low)
	if low < v.low || high > v.high || low > high {
		low = round(v.low/2 + v.high/2)
		return low, low
	}
	return low, high
}

// roundInwards returns the first result of round from a bound on, towards the other bound.
func roundInwards(round func(float64) float64, bound, other float64) float64 {
	outside := func(x float64) bool { return x < bound && bound < other || x > bound && bound > other }
	if !outside(round(bound)) {
		return round(bound)
	}
	out, in := bound, other
	for middle := out/2 + in/2; middle != out && middle != in; middle = out/2 + in/2 {
		if outside(round(middle)) {
			out = middle
		} else {
			in = middle
		}
	}
	return round(in)
}
