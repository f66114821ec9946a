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
