package local

import (
	"cmp"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// A warp is an increasing Box-Cox transform of one output, ((1 + bend·d)^power − 1) / (power·bend),
// where d is the output's distance from origin. It can make a power law linear, and a cone or a
// steep-sided bowl quadratic. Outside the values that it was fitted to it goes on in a straight line.
type warp struct {
	origin, unit float64 // d is in units, so that its squares neither overflow nor vanish
	bend, power  float64
	low, high    float64 // the range of d
}

func (w warp) apply(value float64) float64 {
	d := (value - w.origin) / w.unit
	if w.bend == 0 || math.IsInf(d, 0) {
		return d
	}
	inside := method.Clamp(d, w.low, w.high)
	v := w.bend * inside
	switch w.power {
	case 0:
		return math.Log1p(v)/w.bend + (d-inside)/(1+v)
	case 0.5:
		root := math.Sqrt(1 + v)
		return 2*inside/(root+1) + (d-inside)/root
	}
	return inside*(1+v/2) + (d-inside)*(1+v)
}

func (w warp) applyAll(values []float64) []float64 {
	warped := make([]float64, len(values))
	for i, v := range values {
		warped[i] = w.apply(v)
	}
	return warped
}

// likelihood is the logarithm of that of the values under w and a process, up to a constant.
func (w warp) likelihood(p *taylor, values []float64) float64 {
	stretch := 0.0
	if w.bend != 0 {
		for _, v := range values {
			stretch += (w.power - 1) * math.Log1p(w.bend*(v-w.origin)/w.unit)
		}
	}
	return p.freedom() * (stretch/float64(len(values)) - math.Log(p.energy(w.applyAll(values)))/2)
}

// straightWarp returns the warp that only shifts and scales some values, so that the first is 0.
func straightWarp(values []float64) warp {
	w := warp{origin: values[0]}
	low, high := floats.Min(values)/2-w.origin/2, floats.Max(values)/2-w.origin/2
	w.unit = cmp.Or(max(-low, high), 1)
	w.low, w.high = 2*(low/w.unit), 2*(high/w.unit)
	return w
}

// likeliestWarp improves on the last warp of an output by a few tries, at random.
func likeliestWarp(p *taylor, values []float64, last warp, penalty float64, tries int, rng *rand.Rand) warp {
	best := straightWarp(values)
	if p.freedom() < 1 || best.low == best.high {
		return best
	}
	most := best.likelihood(p, values) + penalty
	// A warp is known by its pole, where 1 + bend·d is 0, which must lie outside the values.
	try := func(pole, power float64) {
		w := best
		w.bend, w.power = -1/pole, power
		if pole >= w.low && pole <= w.high {
			return
		}
		if likelihood := w.likelihood(p, values); likelihood > most {
			best, most = w, likelihood
		}
	}
	if last.bend != 0 {
		try((last.origin-best.origin-last.unit/last.bend)/best.unit, last.power)
	}
	nearest := math.Inf(1)
	for _, v := range values {
		if gap := math.Abs(v-best.origin) / best.unit; gap > 0 {
			nearest = min(nearest, gap)
		}
	}
	for i := range tries {
		if best.bend != 0 && i >= tries/2 {
			pole, edge := -1/best.bend, best.low
			if pole > 0 {
				edge = best.high
			}
			try(edge+(pole-edge)*math.Exp(rng.NormFloat64()*math.Pow(0.3, float64(i%3))), best.power)
			continue
		}
		gap := 4 * math.Pow(nearest/40, rng.Float64())
		switch rng.IntN(5) {
		case 0:
			try(best.high+gap, 0)
		case 1:
			try(best.low-gap, 0.5)
		case 2:
			try(best.low-gap, 2)
		default:
			try(best.low-gap, 0)
		}
	}
	return best
}
