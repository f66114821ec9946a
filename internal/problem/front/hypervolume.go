package front

import (
	"cmp"
	"slices"
)

// Hypervolume is the size of the region below a reference that some of the costs cover. It is exact. Its
// time grows steeply with the number of goals, so beyond three the points should be thinned first.
func Hypervolume(costs [][]float64, reference []float64) float64 {
	inside := slices.DeleteFunc(slices.Clone(costs), func(c []float64) bool { return box(c, reference) == 0 })
	return volume(inside, reference)
}

// Gain is how much one more point would add to the Hypervolume of costs.
func Gain(point []float64, costs [][]float64, reference []float64) float64 {
	whole := box(point, reference)
	if whole == 0 {
		return 0
	}
	// Within the point's box, each other one covers what a copy moved into that box would.
	var limited [][]float64
	moved := make([]float64, len(reference))
	for _, c := range costs {
		for j := range moved {
			moved[j] = max(c[j], point[j])
		}
		if box(moved, reference) > 0 && !slices.ContainsFunc(limited, func(l []float64) bool { return Covers(l, moved) }) {
			limited = append(slices.DeleteFunc(limited, func(l []float64) bool { return Covers(moved, l) }), slices.Clone(moved))
		}
	}
	return max(0, whole-volume(limited, reference))
}

// box is the volume between a point and the reference, in as many goals as that has.
func box(point, reference []float64) float64 {
	size := 1.0
	for j, r := range reference {
		if point[j] >= r {
			return 0
		}
		size *= r - point[j]
	}
	return size
}

// volume sweeps along the last goal: each point adds its gain in the others, from there to the reference.
// It sorts the points, which must all lie below the reference.
func volume(points [][]float64, reference []float64) (sum float64) {
	last := len(reference) - 1
	slices.SortFunc(points, func(a, b []float64) int { return cmp.Compare(a[last], b[last]) })
	var section [][]float64 // the front of the points so far, in the other goals
	for _, p := range points {
		lower := p[:last]
		if slices.ContainsFunc(section, func(s []float64) bool { return Covers(s, lower) }) {
			continue
		}
		var gain float64
		switch {
		case len(section) == 0:
			gain = box(lower, reference[:last])
		case last == 1:
			gain = section[0][0] - lower[0]
		default:
			gain = Gain(lower, section, reference[:last])
		}
		sum += float64(gain * (reference[last] - p[last]))
		section = append(slices.DeleteFunc(section, func(s []float64) bool { return Covers(lower, s) }), lower)
	}
	return sum
}
