// Package front keeps and measures the trade-off between several goals: the points that no other
// point beats in every goal. It works on costs, of which less is better.
package front

import (
	"cmp"
	"slices"
	"sort"
)

// A Point is an item with its cost in each goal.
type Point[T any] struct {
	Costs []float64
	Item  T
}

// A Front keeps those of the points given to it that no other covers. Its zero value is empty.
//
// It is a k-d tree whose nodes know the box around their points, so that most are never visited.
type Front[T any] struct{ root node[T] }

type node[T any] struct {
	size      int
	low, high []float64 // a box that holds the points, and may be larger

	points []Point[T] // of a leaf

	sides *[2]node[T]
	axis  int
	cut   float64 // where the second side begins
}

const leafSize = 16

// Covers reports whether a is at least as good as b in every goal.
func Covers(a, b []float64) bool {
	for j, cost := range a {
		if cost > b[j] {
			return false
		}
	}
	return true
}

// Len is the number of points.
func (f *Front[T]) Len() int { return f.root.size }

// Admits reports whether Add would keep a point with these costs.
func (f *Front[T]) Admits(costs []float64) bool { return !f.root.covers(costs) }

// Add keeps a point, unless one that it has is as good in every goal, and drops those that the new one
// beats. The costs must not change afterwards, nor be NaN.
func (f *Front[T]) Add(costs []float64, item T) (added bool) {
	if !f.Admits(costs) {
		return false
	}
	f.root.drop(costs)
	f.root.insert(Point[T]{costs, item})
	return true
}

// Points lists the points in the order of their costs.
func (f *Front[T]) Points() []Point[T] {
	points := f.Unsorted()
	Sort(points)
	return points
}

// Sort puts points in the order of their costs.
func Sort[T any](points []Point[T]) {
	slices.SortFunc(points, func(a, b Point[T]) int { return slices.Compare(a.Costs, b.Costs) })
}

// Unsorted is a quicker Points, whose order depends on that in which they were added.
func (f *Front[T]) Unsorted() []Point[T] { return f.root.collect(make([]Point[T], 0, f.Len())) }

func (n *node[T]) collect(points []Point[T]) []Point[T] {
	if n.sides == nil {
		return append(points, n.points...)
	}
	return n.sides[1].collect(n.sides[0].collect(points))
}

func (n *node[T]) covers(costs []float64) bool {
	switch {
	case n.size == 0 || !Covers(n.low, costs):
		return false
	case n.sides != nil:
		return n.sides[0].covers(costs) || n.sides[1].covers(costs)
	}
	return slices.ContainsFunc(n.points, func(p Point[T]) bool { return Covers(p.Costs, costs) })
}

// drop removes the points that costs cover.
func (n *node[T]) drop(costs []float64) {
	switch {
	case n.size == 0 || !Covers(costs, n.high):
	case n.sides == nil:
		if kept := slices.DeleteFunc(n.points, func(p Point[T]) bool { return Covers(costs, p.Costs) }); len(kept) < n.size {
			*n = build(kept, n.axis)
		}
	default:
		n.sides[0].drop(costs)
		n.sides[1].drop(costs)
		if n.size = n.sides[0].size + n.sides[1].size; n.size <= leafSize/2 {
			*n = build(n.collect(nil), n.axis)
		}
	}
}

func (n *node[T]) insert(p Point[T]) {
	n.enclose(p.Costs)
	if n.sides == nil {
		if n.points = append(n.points, p); n.size > leafSize {
			*n = build(n.points, n.axis)
		}
		return
	}
	side := &n.sides[0]
	if p.Costs[n.axis] >= n.cut {
		side = &n.sides[1]
	}
	if side.size > leafSize+n.size*3/4 { // points that come in order would make a chain
		*n = build(n.collect([]Point[T]{p}), n.axis)
		return
	}
	side.insert(p)
}

// enclose counts one more point, and widens the box to hold it.
func (n *node[T]) enclose(costs []float64) {
	if n.size++; n.size == 1 {
		n.low, n.high = slices.Clone(costs), slices.Clone(costs)
	}
	for j, cost := range costs {
		n.low[j], n.high[j] = min(n.low[j], cost), max(n.high[j], cost)
	}
}

// build makes a balanced tree. It cuts along each goal in turn, as their scales cannot be compared.
func build[T any](points []Point[T], axis int) (n node[T]) {
	n.axis = axis
	for _, p := range points {
		n.enclose(p.Costs)
	}
	if n.size <= leafSize {
		n.points = slices.Clone(points)
		return n
	}
	for n.axis %= len(n.low); n.low[n.axis] == n.high[n.axis]; {
		n.axis = (n.axis + 1) % len(n.low)
	}
	slices.SortFunc(points, func(a, b Point[T]) int { return cmp.Compare(a.Costs[n.axis], b.Costs[n.axis]) })
	half := n.size / 2
	n.cut = points[half].Costs[n.axis]
	n.sides = &[2]node[T]{build(points[:half], n.axis+1), build(points[half:], n.axis+1)}
	return n
}

// Layers splits points into their front, the front of the rest, and so on. They must be in the order of
// their costs, and each layer keeps it. Of equal points, each goes one layer deeper than the last.
func Layers[T any](points []Point[T]) (layers [][]Point[T]) {
	var fronts []Front[struct{}]
	for _, p := range points {
		at := sort.Search(len(fronts), func(i int) bool { return fronts[i].Admits(p.Costs) })
		if at == len(fronts) {
			fronts, layers = append(fronts, Front[struct{}]{}), append(layers, nil)
		}
		fronts[at].Add(p.Costs, struct{}{})
		layers[at] = append(layers[at], p)
	}
	return layers
}
