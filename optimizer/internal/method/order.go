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
	rest := order
	if end := slices.IndexFunc(order, func(i int) bool { return members[i].Costs == nil || !members[i].Feasible() }); end >= 0 {
		rest = order[:end]
	}
	for len(rest) > 0 {
		layer := peel(members, rest)
		spread(members, rest[:layer])
		rest = rest[layer:]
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

// peel moves the front of some sorted members to their start, and returns its size. None can be beaten
// by a later one.
func peel(members []Member, indices []int) (size int) {
	var f front.Front[struct{}]
	var beaten []int
	for _, i := range indices {
		if f.Add(members[i].Costs, struct{}{}) {
			indices[size] = i
			size++
		} else {
			beaten = append(beaten, i)
		}
	}
	copy(indices[size:], beaten)
	return size
}

// spread sorts the members of one front by their crowding distance, the widest first.
func spread(members []Member, layer []int) {
	points := make([]front.Point[int], len(layer))
	for k, i := range layer {
		points[k] = front.Point[int]{Costs: members[i].Costs, Item: i}
	}
	scale, room := front.ScaleOf(points), make(map[int]float64, len(layer))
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
	slices.SortStableFunc(layer, func(a, b int) int { return cmp.Compare(room[b], room[a]) })
}
