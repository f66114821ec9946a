package kernel

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

// A warp is an increasing Box-Cox transform of the objective. It tames outliers, and can turn a
// cone or a steep-sided bowl into something nearer a quadratic.
type warp struct {
	least, unit, power float64
}

func (w warp) apply(v float64) float64 {
	u := (v - w.least) / w.unit
	switch w.power {
	case 0:
		return math.Log1p(u)
	case 0.5:
		return 2 * (math.Sqrt(1+u) - 1)
	case 2:
		return u + u*u/2
	}
	return u
}

func (w warp) applyAll(dst, values []float64) {
	for i, v := range values {
		dst[i] = w.apply(v)
	}
}

// likeliestWarp picks the transform under which the kernel, given by its factor, explains the
// values best.
func likeliestWarp(values []float64, factor triangle.Matrix) warp {
	sorted := slices.Sorted(slices.Values(values))
	least := sorted[0]
	best := warp{least, 1, 1}
	above := slices.IndexFunc(sorted, func(v float64) bool { return v > least })
	if above < 0 {
		return best
	}
	best.unit = sorted[max(above, len(sorted)/4)] - least
	stretch := 0.0 // the log of the transform's slope, summed, is this times power − 1
	for _, v := range values {
		stretch += math.Log1p((v - least) / best.unit)
	}
	y, most := make([]float64, len(values)), math.Inf(-1)
	for _, power := range []float64{1, 0.5, 0, 2} {
		w := warp{least, best.unit, power}
		w.applyAll(y, values)
		factor.Solve(y)
		likelihood := (power-1)*stretch - float64(len(y))/2*math.Log(floats.Dot(y, y))
		if likelihood > most {
			best, most = w, likelihood
		}
	}
	return best
}
