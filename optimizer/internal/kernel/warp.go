package kernel

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

// A warp is an increasing Box-Cox transform of an output. It tames outliers, and can turn a
// cone or a steep-sided bowl into something nearer a quadratic. Its pole lies one unit before the origin,
// so a negative unit mirrors it.
type warp struct {
	origin, unit, power float64
}

// apply gives an infinity for a value beyond the pole, which no prediction reaches.
func (w warp) apply(v float64) float64 {
	u := (v - w.origin) / w.unit
	switch {
	case w.power == 1:
	case u < -1:
		u = math.Inf(-1)
	case w.power == 0:
		u = math.Log1p(u)
	case w.power == 0.5:
		u = 2 * (math.Sqrt(1+u) - 1)
	default:
		u += u * u / 2
	}
	return u * math.Copysign(1, w.unit)
}

func (w warp) invert(v float64) float64 {
	u := v * math.Copysign(1, w.unit)
	switch w.power {
	case 0:
		u = math.Expm1(u)
	case 0.5:
		u = max(u, -2)
		u += u * u / 4
	case 2:
		u = math.Sqrt(max(0, 1+2*u)) - 1
	}
	return w.origin + u*w.unit
}

func (w warp) applyAll(dst, values []float64) {
	for i, v := range values {
		dst[i] = w.apply(v)
	}
}

// likeliestWarp picks the transform under which the kernel, given by its factor, explains the
// values best. A thorough choice also moves the pole, to either side.
func likeliestWarp(values []float64, factor triangle.Matrix, thorough bool) warp {
	sorted := slices.Sorted(slices.Values(values))
	least, greatest := sorted[0], sorted[len(sorted)-1]
	best := warp{least, 1, 1}
	above := slices.IndexFunc(sorted, func(v float64) bool { return v > least })
	if above < 0 {
		return best
	}
	y, most := make([]float64, len(values)), math.Inf(-1)
	try := func(origin, unit float64, powers ...float64) {
		stretch := 0.0 // the log of the transform's slope, summed, is this times power − 1
		for _, v := range values {
			stretch += math.Log1p((v - origin) / unit)
		}
		for _, power := range powers {
			w := warp{origin, unit, power}
			w.applyAll(y, values)
			if thorough { // poles are compared in the values' own units
				floats.AddConst(-y[0], y)
				floats.Scale(unit/(greatest-least), y)
			}
			factor.Solve(y)
			if likelihood := (power-1)*stretch - float64(len(y))/2*math.Log(floats.Dot(y, y)); likelihood > most {
				best, most = w, likelihood
			}
		}
	}
	best.unit = sorted[max(above, len(sorted)/4)] - least
	try(least, best.unit, 1, 0.5, 0, 2)
	if !thorough {
		return best
	}
	if least > 0 { // as of a product of powers, or a distance
		try(least, least, 0, 0.5, 2)
	}
	if greatest < 0 {
		try(greatest, greatest, 0)
	}
	for _, share := range []float64{0.02, 0.3, 1.5} {
		try(least, share*(greatest-least), 0)
	}
	try(greatest, 0.3*(least-greatest), 0)
	if best.power != 1 {
		for _, factor := range []float64{2, 0.5, 1.4, 0.7} {
			try(best.origin, best.unit*factor, best.power)
		}
	}
	return best
}
