package spec

import (
	"cmp"
	"slices"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// A warm start travels in one message and is stored with its job.
const (
	maxWarmPoints  = 10_000
	maxWarmNumbers = 500_000
)

// BestPoints keeps, in bounded memory, the best points that fit in a warm start.
type BestPoints struct {
	spec   *atollv1.JobSpec
	limit  int
	points []rankedPoint
}

type rankedPoint struct {
	point            *atollv1.Point
	violation, value float64
}

// NewBestPoints returns an empty collection that ranks points as s does.
func NewBestPoints(s *atollv1.JobSpec) *BestPoints {
	width := len(s.GetVariables()) + 1 + len(s.GetConstraints())
	return &BestPoints{spec: s, limit: min(maxWarmPoints, maxWarmNumbers/width)}
}

// Limit returns the most points that are kept.
func (b *BestPoints) Limit() int { return b.limit }

// Add offers a copy of one point. One that failed, or has no values, is left out.
func (b *BestPoints) Add(x, values []float64) {
	if len(values) == 0 || Failed(values) {
		return
	}
	ranked := rankedPoint{point: &atollv1.Point{X: slices.Clone(x), Values: slices.Clone(values)}, value: values[0]}
	_, ranked.violation = Score(b.spec, values)
	if b.spec.GetMaximize() {
		ranked.value = -ranked.value
	}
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
	slices.SortStableFunc(b.points, func(p, q rankedPoint) int {
		return cmp.Or(cmp.Compare(p.violation, q.violation), cmp.Compare(p.value, q.value))
	})
	b.points = b.points[:min(len(b.points), b.limit)]
}
