// Package report turns jobs' evaluations into an HTML page of plots. A Sketch
// reduces any number of evaluations to what the plots need, and Body draws it.
package report

import (
	"cmp"
	"math"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Sketch sums up a job's evaluations in bounded memory. The order in which they
// are added makes no difference, short of maxCauses and maxWorkers. It is not
// safe for concurrent use, drawing included.
type Sketch struct {
	spec          *atollv1.JobSpec
	reader        evaluation.Reader
	count, failed int64
	history       history
	sample, elite shortlist
	causes        causes
	activity      activity
}

// NewSketch returns an empty Sketch for a job with this spec.
func NewSketch(spec *atollv1.JobSpec) *Sketch {
	room := sampleNumbers / (len(spec.GetVariables()) + 1)
	return &Sketch{
		spec:     spec,
		reader:   evaluation.NewReader(spec),
		sample:   shortlist{limit: min(sampleSize, room), order: byLot},
		elite:    shortlist{limit: min(eliteSize, room), order: byRank},
		causes:   causes{},
		activity: activity{workers: map[string]*workerActivity{}},
	}
}

// Add takes in a batch. Each evaluation is to be added once.
func (sk *Sketch) Add(batch *atollv1.Evaluations) error {
	worker := sk.activity.add(batch)
	var p point
	return sk.reader.Each(batch, func(e *evaluation.Evaluation) {
		p = point{mark: mark{e.ID, e.Outcome}, x: e.X, lot: lot(e.ID)}
		p.Values = nil // they would keep the whole batch in memory
		sk.count++
		sk.history.add(&p, int(e.Island))
		sk.sample.offer(&p)
		if p.Failed {
			sk.failed++
			sk.causes.add(e, batch.GetWorker())
			sk.activity.addFailure(worker, e)
		} else {
			sk.elite.offer(&p)
		}
	})
}

// value turns a cost back into the goal's value, which is never -0.
func (sk *Sketch) value(cost float64) float64 { return sk.reader.Problem.Cost(cost) + 0 }

// mark is how good one evaluation was.
type mark struct {
	id int64
	problem.Outcome
}

func (m mark) compare(other mark) int {
	return cmp.Or(m.Compare(&other.Outcome), cmp.Compare(m.id, other.id))
}

func finite(v float64) bool { return !math.IsInf(v, 0) && !math.IsNaN(v) }
