package method

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/atoll-opt/atoll/internal/problem/front"
)

// Order returns the indices of members, best first, with ties in their own order. Feasible members
// with several goals go as in NSGA-II: front by front, and within one the least crowded first.
func Order(members []Member) []int {
	order := make([]int, len(members))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return BestFirst(&members[a], &members[b]) })
	var feasible []front.Point[int]
	for _, i := range order {
		if m := &members[i]; m.Costs != nil && m.Feasible() {
			feasible = append(feasible, front.Point[int]{Costs: m.Costs, Item: i})
		}
	}
	ranked := order[:0] // those come first
	for _, layer := range front.Layers(feasible) {
		ranked = append(ranked, byCrowding(layer)...)
	}
	return order
}

// Sorted returns the members in their Order.
func Sorted(members []Member) []Member {
	sorted := make([]Member, len(members))
	for k, i := range Order(members) {
		sorted[k] = members[i]
	}
	return sorted
}

// Leader returns the index of the first of the best members or, with several goals, of one drawn from
// their front.
func Leader(members []Member, rng *rand.Rand) int {
	var f front.Front[int]
	best := 0
	for i := range members {
		m := &members[i]
		if m.Beats(&members[best]) {
			best = i
		}
		if m.Costs != nil && m.Feasible() {
			f.Add(m.Costs, i)
		}
	}
	if f.Len() == 0 {
		return best
	}
	return f.Points()[rng.IntN(f.Len())].Item
}

// byCrowding returns the items of one front by their crowding distance, the widest first.
func byCrowding(points []front.Point[int]) (items []int) {
	for _, p := range points {
		items = append(items, p.Item)
	}
	scale, room := front.ScaleOf(points), make(map[int]float64, len(points))
	for j := range scale.Low {
		slices.SortStableFunc(points, func(a, b front.Point[int]) int { return cmp.Compare(a.Costs[j], b.Costs[j]) })
		for k, p := range points {
			if k == 0 || k == len(points)-1 {
				room[p.Item] = math.Inf(1)
			} else {
				room[p.Item] += scale.Share(j, points[k+1].Costs[j]) - scale.Share(j, points[k-1].Costs[j])
			}
		}
	}
	slices.SortStableFunc(items, func(a, b int) int { return cmp.Compare(room[b], room[a]) })
	return items
}
