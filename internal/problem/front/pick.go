package front

import (
	"math"
	"slices"
)

// A Scale maps each goal's cost to 0 at the best among some points, and to 1 at the worst.
type Scale struct{ Low, High []float64 }

// ScaleOf returns the scale of the finite costs among points, of which there must be at least one.
func ScaleOf[T any](points []Point[T]) Scale {
	goals := len(points[0].Costs)
	s := Scale{slices.Repeat([]float64{math.Inf(1)}, goals), slices.Repeat([]float64{math.Inf(-1)}, goals)}
	for _, p := range points {
		for j, cost := range p.Costs {
			if !math.IsInf(cost, 0) {
				s.Low[j], s.High[j] = min(s.Low[j], cost), max(s.High[j], cost)
			}
		}
	}
	return s
}

// Share is where a cost of goal j lies. An infinite one lies a whole range outside, and all others
// of a goal that does not vary lie at 0.
func (s Scale) Share(j int, cost float64) float64 {
	switch {
	case math.IsInf(cost, 0):
		return 0.5 + math.Copysign(1.5, cost)
	case !(s.Low[j] < s.High[j]):
		return 0
	}
	return (cost/2 - s.Low[j]/2) / (s.High[j]/2 - s.Low[j]/2) // halved, so that the range cannot overflow
}

// Ends returns, for each goal, the index of the point that is best in it.
func Ends[T any](points []Point[T]) []int {
	if len(points) == 0 {
		return nil
	}
	ends := make([]int, len(points[0].Costs))
	for j := range ends {
		ends[j] = least(points, func(costs []float64) float64 { return costs[j] })
	}
	return ends
}

// Balanced returns the index of the point nearest to the best of every goal, with each goal measured
// by its range among the points. It returns -1 if there are none.
func Balanced[T any](points []Point[T]) int {
	if len(points) == 0 {
		return -1
	}
	scale := ScaleOf(points)
	return least(points, func(costs []float64) (sum float64) {
		for j, cost := range costs {
			share := max(0, scale.Share(j, cost))
			sum += float64(share * share)
		}
		return sum
	})
}

// least breaks ties by the costs, so that the order of the points does not matter.
func least[T any](points []Point[T], score func(costs []float64) float64) (best int) {
	lowest := score(points[0].Costs)
	for i, p := range points {
		if s := score(p.Costs); s < lowest || s == lowest && slices.Compare(p.Costs, points[best].Costs) < 0 {
			best, lowest = i, s
		}
	}
	return best
}

// Thin returns at most n of the points, in their order: the balanced one, the ends, and then each time
// the one farthest from those chosen.
func Thin[T any](points []Point[T], n int) []Point[T] {
	if len(points) <= n {
		return points
	}
	// Of very many points only an even sample competes, which bounds the time.
	const poolPerPoint = 20
	musts := append([]int{Balanced(points)}, Ends(points)...)
	pool := slices.Clone(musts)
	for i := 0; i < len(points); i += 1 + len(points)/(poolPerPoint*max(n, 100)) {
		pool = append(pool, i)
	}
	scale, goals := ScaleOf(points), len(points[0].Costs)
	shares := make([]float64, 0, len(pool)*goals)
	for _, i := range pool {
		for j, cost := range points[i].Costs {
			shares = append(shares, scale.Share(j, cost))
		}
	}
	var chosen []int
	gaps := slices.Repeat([]float64{math.Inf(1)}, len(pool))
	for turn, next := 0, 0; len(chosen) < n && (turn < len(musts) || gaps[next] > 0); turn++ {
		if turn < len(musts) {
			next = turn
		}
		if gaps[next] > 0 {
			chosen = append(chosen, pool[next])
		}
		next = narrow(gaps, shares, shares[next*goals:][:goals])
	}
	slices.Sort(chosen)
	thinned := make([]Point[T], len(chosen))
	for k, i := range chosen {
		thinned[k] = points[i]
	}
	return thinned
}

// narrow lowers each gap to the squared distance from a new point, and returns the widest.
func narrow(gaps, shares, point []float64) (widest int) {
	for k := range gaps {
		sum := 0.0
		for j, v := range shares[k*len(point):][:len(point)] {
			sum += float64((v - point[j]) * (v - point[j]))
		}
		if gaps[k] = min(gaps[k], sum); gaps[k] > gaps[widest] {
			widest = k
		}
	}
	return widest
}
