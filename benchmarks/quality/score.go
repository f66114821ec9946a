package main

import (
	"math"
	"slices"
)

// solved is the error at which a run has its full score, and stops.
const solved = 1e-8

// score is the mean over runs of clamp((4 − log10(error)) / 12, 0, 1).
func score(errors ...[]float64) float64 {
	all := slices.Concat(errors...)
	sum := 0.0
	for _, e := range all {
		sum += max(0, (4-math.Log10(max(e, solved)))/12)
	}
	return sum / float64(len(all))
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
