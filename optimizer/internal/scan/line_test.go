package scan

import (
	"math"
	"testing"
)

// search evaluates f until the search ends, or has the given number of points.
func search(f, snap func(float64) float64, most int) *line {
	s := newLine(-5, 5, snap, -4, f(-4))
	for x, ok := s.Next(); ok && s.Len() < most; x, ok = s.Next() {
		s.Add(x, f(x))
	}
	return s
}

func TestItFindsTheLowestOfManyValleys(t *testing.T) {
	ripples := func(x float64) float64 {
		if x < -4.5 {
			return math.Inf(1)
		}
		return (x-1.3)*(x-1.3) - 10*math.Cos(2*math.Pi*(x-1.3))
	}
	if x, _ := search(ripples, func(x float64) float64 { return x }, 80).Best(); math.Abs(x-1.3) > 1e-6 {
		t.Errorf("got %v, want 1.3", x)
	}
}

func TestItEndsWhenEveryWholeNumberIsKnown(t *testing.T) {
	s := search(math.Cos, math.Round, 100)
	if x, _ := s.Best(); s.Len() != 11 || math.Abs(x) != 3 {
		t.Errorf("got %v after %d points, want ±3 after 11", x, s.Len())
	}
}
