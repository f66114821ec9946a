package spec

import (
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// A warm start travels in one message and is stored with its job.
const (
	maxWarmPoints  = 10_000
	maxWarmNumbers = 500_000
)

// BestPoints keeps, in bounded memory, the best points that fit in a warm start.
type BestPoints struct {
	problem *problem.Problem
	limit   int
	points  []rankedPoint
}

type rankedPoint struct {
	point   *atollv1.Point
	outcome problem.Outcome
}

// NewBestPoints returns an empty collection of points with so many variables, ranked by p.
func NewBestPoints(p *problem.Problem, dimension int) *BestPoints {
	return &BestPoints{problem: p, limit: min(maxWarmPoints, maxWarmNumbers/(dimension+p.Width()))}
}

// Limit returns the most points that are kept.
func (b *BestPoints) Limit() int { return b.limit }

// Add offers a copy of one point. One that failed, or has no values, is left out.
func (b *BestPoints) Add(x, values []float64) {
	if len(values) == 0 || problem.Failed(values) {
		return
	}
	point := &atollv1.Point{X: slices.Clone(x), Values: slices.Clone(values)}
	ranked := rankedPoint{point, b.problem.Judge(point.Values)}
	if b.points = append(b.points, ranked); len(b.points) >= 2*b.limit {
		b.trim()
	}
}

// Points returns the points kept, best first.
func (b *BestPoints) Points() []*atollv1.Point {
	b.trim()
	return convert(b.points, func(r rankedPoint) *atollv1.Point { return r.point })
}

func (b *BestPoints) trim() {
	slices.SortStableFunc(b.points, func(p, q rankedPoint) int { return p.outcome.Compare(&q.outcome) })
	b.points = b.points[:min(len(b.points), b.limit)]
}
