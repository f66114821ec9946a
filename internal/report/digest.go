// Package report turns jobs' evaluations into an HTML page of plots. A Digest
// reduces any number of evaluations to what the plots need, and Body draws it.
package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/evaluation"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const (
	sampleSize    = 2000
	sampleNumbers = 500_000 // a job of many variables gets a smaller sample
	eliteSize     = 10
)

// Digest sums up a job's evaluations in bounded memory. The order in which they
// are added makes no difference, short of maxCauses and maxWorkers. It is not
// safe for concurrent use, drawing included.
type Digest struct {
	spec          *atollv1.JobSpec
	count, failed int64
	history       history
	sample, elite shortlist
	causes        causes
	activity      activity
}

// NewDigest returns an empty Digest for a job with this spec.
func NewDigest(spec *atollv1.JobSpec) *Digest {
	return &Digest{
		spec:     spec,
		sample:   shortlist{limit: min(sampleSize, sampleNumbers/(len(spec.GetVariables())+1)), order: byLot},
		elite:    shortlist{limit: eliteSize, order: byRank},
		causes:   causes{},
		activity: activity{workers: map[string]*workerActivity{}},
	}
}

// Add takes in a batch. Each evaluation is to be added once.
func (d *Digest) Add(batch *atollv1.Evaluations) error {
	worker := d.activity.add(batch)
	var p point
	return evaluation.Each(d.spec, batch, func(e *evaluation.Evaluation) {
		p = point{mark: mark{e.ID, e.Violation, d.signed(e.Value)}, x: e.X, failed: e.Failure != nil, lot: lot(e.ID)}
		d.count++
		d.history.add(&p, int(e.Island))
		d.sample.offer(&p)
		if !p.failed {
			d.elite.offer(&p)
			return
		}
		d.failed++
		d.causes.add(e, batch.GetWorker())
		d.activity.addFailure(worker, e)
	})
}

// signed turns a value into a score, of which less is better, and back.
func (d *Digest) signed(v float64) float64 {
	if d.spec.GetMaximize() {
		return 0 - v // unlike -v, never -0
	}
	return v
}

// mark is how good one evaluation was.
type mark struct {
	id               int64
	violation, score float64
}

func (m mark) compare(other mark) int {
	return cmp.Or(cmp.Compare(m.violation, other.violation), cmp.Compare(m.score, other.score), cmp.Compare(m.id, other.id))
}

// point is an evaluation with its vector.
type point struct {
	mark
	x      []float64
	failed bool
	lot    float64
}

func byRank(a, b *point) int { return a.compare(b.mark) }
func byLot(a, b *point) int  { return cmp.Or(cmp.Compare(a.lot, b.lot), cmp.Compare(a.id, b.id)) }

// lot draws an evaluation's place in the queue for the sample. An early one has
// better odds, since those cover the ranges while later ones crowd one spot.
func lot(id int64) float64 {
	h := uint64(id) * 0x9e3779b97f4a7c15 // SplitMix64
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return float64(h^h>>31) * float64(id)
}

// shortlist keeps copies of the first points in some order.
type shortlist struct {
	limit  int
	order  func(a, b *point) int
	points []*point
	last   *point // no point after this one can make the list
}

func (s *shortlist) offer(p *point) {
	if s.last != nil && s.order(p, s.last) > 0 {
		return
	}
	kept := *p
	kept.x = slices.Clone(p.x)
	if s.points = append(s.points, &kept); len(s.points) > s.limit*3/2 {
		s.list()
	}
}

// list returns the points in order. The caller must not change the slice.
func (s *shortlist) list() []*point {
	slices.SortFunc(s.points, s.order)
	if len(s.points) > s.limit {
		s.points = slices.Delete(s.points, s.limit, len(s.points))
		s.last = s.points[s.limit-1]
	}
	return s.points
}

// good returns the best fifth of the sample, best first, and only the feasible
// ones if there are any.
func (d *Digest) good() []*point {
	points := slices.DeleteFunc(slices.Clone(d.sample.list()), func(p *point) bool { return p.failed })
	slices.SortFunc(points, byRank)
	points = points[:min(len(points), max(len(points)/5, 5))]
	if len(points) > 0 && points[0].violation == 0 {
		return slices.DeleteFunc(points, func(p *point) bool { return p.violation > 0 })
	}
	return points
}

func finite(v float64) bool { return !math.IsInf(v, 0) && !math.IsNaN(v) }
