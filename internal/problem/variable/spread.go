package variable

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/parse/number"
)

// AtShare returns the value at the share u, from 0 to 1, of v's own scale. Each level gets an equal
// part of the shares, or on a log scale the part that it has of that scale.
func (v *Variable) AtShare(u float64) float64 {
	switch {
	case !v.Searched():
		return v.Nearest(v.low)
	case !v.Discrete():
		return v.Nearest(v.between(v.low, v.high, u))
	case v.Log(): // The ends reach half a step further, to get their whole part.
		return v.Nearest(v.between(v.low-min(v.Step(), v.low)/2, v.high+v.Step()/2, u))
	}
	return v.At(clamp(math.Floor(u*(v.last+1)), 0, v.last))
}

// Spread returns up to n distinct values that v takes, rising evenly on its own scale from one bound to
// the other. They are all of its levels if it has n or fewer, and its start if n is 1.
func (v *Variable) Spread(n int) []float64 {
	switch {
	case n < 1:
		return nil
	case n == 1, !v.Searched():
		return []float64{v.Nearest(v.Start())}
	case v.Discrete():
		return v.spreadLevels(int(min(int64(n), v.Count())))
	}
	values := make([]float64, n)
	for i := range values {
		values[i] = v.Nearest(v.evenly(i, n))
	}
	slices.Sort(values) // Numbers a few bits apart can swap.
	return slices.Compact(values)
}

func (v *Variable) spreadLevels(n int) []float64 {
	values, index := make([]float64, n), -1.0
	for i := range values {
		wanted := math.Round(v.last * float64(i) / float64(n-1))
		if v.Log() {
			wanted = v.Index(v.evenly(i, n))
		}
		// At the low end of a log scale, several would fall on one level.
		index = clamp(wanted, index+1, v.last-float64(n-1-i))
		values[i] = v.At(index)
	}
	values[n-1] = v.high
	return values
}

// evenly returns the i-th of n numbers from bound to bound, without the digits that are only the sum's error.
func (v *Variable) evenly(i, n int) float64 {
	const sumError, shareOfGap = 1e-15, 1e-3
	switch i {
	case 0:
		return v.low
	case n - 1:
		return v.high
	}
	x := v.between(v.low, v.high, float64(i)/float64(n-1))
	noise := sumError * max(-v.low, v.high)
	if v.Log() {
		noise = sumError * x * (1 + max(-math.Log(v.low), math.Log(v.high)))
	}
	noise = min(noise, shareOfGap*(v.high-v.low)/float64(n-1))
	switch digits := math.Log10(math.Abs(x) / noise); {
	case digits < 1:
		return 0
	case digits < 17:
		return number.Rounding{Digits: int(digits)}.Round(x)
	}
	return x
}

// between is the number at the share u of the way from low to high, on v's own scale. The conversions
// keep a compiler from fusing the operations, which would give other points on other machines.
func (v *Variable) between(low, high, u float64) float64 {
	if v.Log() {
		return math.Exp(float64((1-u)*math.Log(low)) + float64(u*math.Log(high)))
	}
	return float64((1-u)*low) + float64(u*high)
}
