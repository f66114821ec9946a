// Package report turns jobs' evaluations into an HTML page of plots. A Digest
// reduces any number of evaluations to what the plots need, and Body draws it.
package report

import (
	"cmp"
	"math"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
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
	room := sampleNumbers / (len(spec.GetVariables()) + 1)
	return &Digest{
		spec:     spec,
		sample:   shortlist{limit: min(sampleSize, room), order: byLot},
		elite:    shortlist{limit: min(eliteSize, room), order: byRank},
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
		if p.failed {
			d.failed++
			d.causes.add(e, batch.GetWorker())
			d.activity.addFailure(worker, e)
		} else {
			d.elite.offer(&p)
		}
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

func finite(v float64) bool { return !math.IsInf(v, 0) && !math.IsNaN(v) }
