package chart

import (
	"math"
	"slices"
)

// Scale places numbers on an axis, from 0 at its low end to 1 at its high end.
type Scale struct {
	low, high float64
	// A log scale counts decades away from ±10^unit. It is linear between the
	// two, so that it can take zero and both signs.
	log  bool
	unit int
}

// Linear returns an even scale. Where low equals high, that number is in the middle.
func Linear(low, high float64) Scale { return Scale{low: low, high: high} }

// Log returns a log scale, for 0 < low <= high.
func Log(low, high float64) Scale { return logScale(low, high, low) }

func logScale(low, high, smallest float64) Scale {
	return Scale{low: low, high: high, log: true, unit: max(-307, int(math.Floor(math.Log10(smallest))))}
}

// Fit returns a scale that spans the finite values: a log scale if their sizes
// differ by over a hundred times, and a linear one otherwise.
func Fit(values []float64) Scale {
	low, high, smallest := math.Inf(1), math.Inf(-1), math.Inf(1)
	for _, v := range values {
		if !math.IsInf(v, 0) && !math.IsNaN(v) {
			low, high = min(low, v), max(high, v)
			if v != 0 {
				smallest = min(smallest, math.Abs(v))
			}
		}
	}
	if low > high {
		return Linear(0, 0)
	}
	if low < 0 && high > 0 {
		smallest = min(-low, high) // those that pass close to zero are nothing special
	}
	if max(-low, high)/100 > smallest {
		return logScale(low, high, smallest)
	}
	return Linear(low, high)
}

// Spread is Fit, but takes a log scale only if most of the values crowd at one end of a linear one.
func Spread(values []float64) Scale {
	fitted := Fit(values)
	linear := Linear(fitted.low, fitted.high)
	if len(values) > 0 && math.Abs(linear.At(slices.Sorted(slices.Values(values))[len(values)/2])-0.5) > 0.4 {
		return fitted
	}
	return linear
}

// Ends returns the least and the greatest number on the scale.
func (s Scale) Ends() (low, high float64) { return s.low, s.high }

// IsLog reports whether the scale counts decades.
func (s Scale) IsLog() bool { return s.log }

// Decades is the number of decades that a log scale spans.
func (s Scale) Decades() float64 {
	if !s.log {
		return 0
	}
	return s.stretch(s.high) - s.stretch(s.low)
}

// At returns the place of v. What lies beyond the scale is put on its edge.
func (s Scale) At(v float64) float64 {
	low, high := s.stretch(s.low), s.stretch(s.high)
	switch {
	case v > s.high:
		return 1
	case v < s.low || math.IsNaN(v):
		return 0
	case !(high > low):
		return 0.5
	}
	return (s.stretch(v) - low) / (high - low)
}

func (s Scale) stretch(v float64) float64 {
	switch unit := math.Pow10(s.unit); {
	case !s.log:
		return v / 2 // so that a difference cannot overflow
	case math.Abs(v) < unit:
		return v / unit
	}
	return math.Copysign(1+math.Log10(math.Abs(v))-float64(s.unit), v)
}
