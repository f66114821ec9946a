package front

import (
	"math"
	"slices"
)

const (
	// reference lies a tenth of each goal's range beyond the worst, so that the ends have a volume too.
	reference = 1.1
	// volumePoints are enough to tell the size of a hypervolume, and few enough for six goals.
	volumePoints = 24
)

// ShareGained is what costs that a front admits would add to its hypervolume, as a share of that. Each goal
// is measured by its range. A lone point that they beat has none, so its gain is a share of its own costs.
func ShareGained[T any](costs []float64, points []Point[T]) (share float64) {
	if len(points) == 0 {
		return 1
	}
	if was := points[0].Costs; len(points) == 1 && Covers(costs, was) {
		for j, cost := range costs {
			if cost < was[j] {
				share = max(share, math.Abs(1-cost/was[j]))
			}
		}
		return share
	}
	all := append(slices.Clip(points), Point[T]{Costs: costs})
	scale := ScaleOf(all)
	shares := func(points []Point[T]) (scaled [][]float64) {
		for _, p := range points {
			row := make([]float64, len(costs))
			for j, cost := range p.Costs {
				row[j] = scale.Share(j, cost)
			}
			scaled = append(scaled, row)
		}
		return scaled
	}
	corner, scaled := slices.Repeat([]float64{reference}, len(costs)), shares(all)
	gain := Gain(scaled[len(points)], scaled[:len(points)], corner)
	if gain == 0 {
		return 0
	}
	return gain / max(gain, Hypervolume(shares(Thin(all, volumePoints)), corner))
}
