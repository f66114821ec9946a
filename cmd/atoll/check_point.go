package main

import (
	"math"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/parse/number"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// checkPoint is where a search starts: each variable's start, or else its first choice or the middle of its scale.
func checkPoint(variables []*atollv1.Variable) []float64 {
	x := make([]float64, len(variables))
	for i, v := range variables {
		low, high := v.GetMin(), v.GetMax()
		if v.GetInteger() {
			low, high = math.Ceil(low), math.Floor(high)
		}
		middle := low/2 + high/2
		if v.GetLog() {
			middle = math.Sqrt(low) * math.Sqrt(high)
		}
		if v.GetInteger() {
			middle = math.Floor(middle)
		}
		switch {
		case v.Start != nil:
			x[i] = v.GetStart()
		case len(v.GetChoices()) == 0:
			x[i] = min(max(middle, low), high)
		}
		if v.GetRounding() != nil {
			x[i] = roundWithin(spec.Rounding(v), x[i], low, high)
		}
	}
	return x
}

// roundWithin moves x towards the middle until rounding leaves it within its bounds.
func roundWithin(r number.Rounding, x, low, high float64) float64 {
	middle := low/2 + high/2
	for share := 0.0; share < 1; share = max(1.1*share, 1e-17) {
		if y := r.Round(x + share*(middle-x)); low <= y && y <= high {
			return y
		}
	}
	return r.Round(middle)
}

// fullLength returns a point very near x whose reals are as long as a search will make them in a template.
func fullLength(variables []*atollv1.Variable, x []float64) []float64 {
	const nudge, tries = math.Pi * 1e-13, 20
	long := make([]float64, len(x))
	for i, v := range variables {
		long[i] = x[i]
		step := nudge * math.Abs(x[i])
		if x[i] == 0 {
			step = nudge * min(v.GetMax()-v.GetMin(), 1)
		}
		for n := -tries; n <= tries && v.GetRounding().GetWidth() > 0; n++ {
			y := spec.Rounding(v).Round(x[i] + float64(n)*step)
			if v.GetMin() <= y && y <= v.GetMax() && len(number.Format(y)) > len(number.Format(long[i])) {
				long[i] = y
			}
		}
	}
	return long
}
