package effect

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

const (
	runsPerVariable, mostRuns = 40, 240 // a fit takes the cube of their number in time
	leastDistance             = 0.05    // closer runs count as one
	probeCount                = 256
)

// probesOf returns points that stand for the whole box.
func probesOf(levels []int) [][]float64 {
	random, probes := rand.New(rand.NewPCG(1, 2)), make([][]float64, probeCount)
	for i := range probes {
		for _, n := range levels {
			at := random.Float64()
			if n > 0 {
				at = (math.Floor(at*float64(n)) + 0.5) / float64(n)
			}
			probes[i] = append(probes[i], at)
		}
	}
	return probes
}

func squaredDistance(a, b []float64) (sum float64) {
	for i := range a {
		sum += (a[i] - b[i]) * (a[i] - b[i])
	}
	return sum
}

func nearest(places [][]float64, to []float64) (run int, squared float64) {
	squared = math.Inf(1)
	for i, place := range places {
		if d := squaredDistance(place, to); d < squared {
			run, squared = i, d
		}
	}
	return run, squared
}

func defined(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }

// undefinedShare is the part of the box in which the nearest run has no value.
func undefinedShare(probes, places [][]float64, values []float64) (share float64) {
	if !slices.ContainsFunc(values, func(v float64) bool { return !defined(v) }) {
		return 0
	}
	for _, probe := range probes {
		if run, _ := nearest(places, probe); !defined(values[run]) {
			share += 1 / float64(len(probes))
		}
	}
	return share
}

// spreadOut picks runs that have a value, each as far as can be from those before it. A crowd around
// an optimum thus counts as the few runs that it is worth.
func spreadOut(places [][]float64, values []float64, most int) (keptPlaces [][]float64, keptValues []float64) {
	gaps := make([]float64, len(places))
	for i, v := range values {
		if defined(v) {
			gaps[i] = math.Inf(1)
		}
	}
	for len(keptPlaces) < min(most, len(places)) {
		next := floats.MaxIdx(gaps)
		if gaps[next] < leastDistance*leastDistance {
			break
		}
		keptPlaces, keptValues = append(keptPlaces, places[next]), append(keptValues, values[next])
		for i, place := range places {
			gaps[i] = min(gaps[i], squaredDistance(place, places[next]))
		}
	}
	return keptPlaces, keptValues
}

// independent reports whether the runs spread in every direction. Where they do not, as under a rule
// that variables sum to 1, a model may predict them all and still credit the wrong variable.
func independent(places [][]float64) bool {
	const leastVariance = 0.02 / 12 // of an even spread's
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, mat.NewDense(len(places), len(places[0]), slices.Concat(places...)), nil)
	for i := range places[0] {
		covariance.SetSym(i, i, covariance.At(i, i)-leastVariance)
	}
	return new(mat.Cholesky).Factorize(&covariance)
}
