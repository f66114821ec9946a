package optimizer

import (
	"math"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// newSpace returns the box of the variables.
func newSpace(variables []Variable) *method.Space {
	ranges := make([]method.Range, len(variables))
	for i, v := range variables {
		r := &ranges[i]
		r.Min, r.Max = v.bounds()
		switch r.Log = v.Log; {
		case len(v.Choices) > 0:
			r.Kind = method.Choice
		case v.Integer:
			r.Kind = method.Integer
		case v.Round != nil:
			r.Round = v.Round
			r.Min, r.Max = v.roundedBounds()
		}
	}
	return method.NewSpace(ranges)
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

// roundedBounds returns the least and the greatest result of Round within v's bounds. If there is
// none, both are the nearest one outside.
func (v Variable) roundedBounds() (low, high float64) {
	low, high = roundInwards(v.Round, v.Min, v.Max), roundInwards(v.Round, v.Max, v.Min)
	if low < v.Min || high > v.Max || low > high {
		low = v.Round(v.Min/2 + v.Max/2)
		return low, low
	}
	return low, high
}

// roundInwards returns the first result of round from a bound on, towards the other bound.
func roundInwards(round func(float64) float64, bound, other float64) float64 {
	outside := func(v float64) bool { return v < bound && bound < other || v > bound && bound > other }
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
	return method.Clamp(middle, low, high)
}
