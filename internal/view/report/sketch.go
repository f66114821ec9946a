// Package report turns jobs' evaluations into an HTML page of plots. A Sketch
// reduces any number of evaluations to what the plots need, and Body draws it.
package report

import (
	"cmp"
	"math"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/view/bestfit"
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
	repeats       repeats // for a noisy job
	fitted        *bestfit.Finder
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
		fitted:   bestfit.NewFinder(spec),
		activity: activity{workers: map[string]*workerActivity{}},
	}
}

// Expect names the job's best point ahead of its evaluations. If it reports false, some have
// been added without it that it needs, and a new Sketch must take them in again.
func (sk *Sketch) Expect(best *atollv1.Best) bool { return sk.fitted.Expect(best) }

// Add takes in a batch. Each evaluation is to be added once.
func (sk *Sketch) Add(batch *atollv1.Evaluations) error {
	worker := sk.activity.add(batch)
	var p point
	return sk.reader.Each(batch, func(e *evaluation.Evaluation) {
		p = point{mark: mark{id: e.ID, Outcome: e.Outcome}, x: e.X, lot: lot(e.ID)}
		p.Values = nil // they would keep the whole batch in memory
		sk.count++
		sk.history.add(&p, int(e.Island))
		sk.sample.offer(&p)
		sk.fitted.Add(e)
		if sk.noisy() {
			sk.repeats.add(e, sk.reader.Problem)
		}
		if p.Failed {
			sk.failed++
			sk.causes.add(e, batch.GetWorker())
			sk.activity.addFailure(worker, e)
		} else {
			sk.elite.offer(&p)
		}
	})
}

func (sk *Sketch) noisy() bool { return sk.spec.GetObjective().GetNoisy() }

// value turns a cost back into the goal's value, which is never -0.
func (sk *Sketch) value(cost float64) float64 { return sk.reader.Problem.Cost(cost) + 0 }

// mark is how good one evaluation was, or the mean of the repeats that begin with it.
type mark struct {
	id int64
	problem.Outcome
	standardError float64
}

func (sk *Sketch) markOf(best *atollv1.Best) mark {
	outcome := problem.Outcome{Cost: sk.reader.Problem.Cost(best.GetValue()), Violation: best.GetViolation()}
	return mark{best.GetEvaluation(), outcome, best.GetStandardError()}
}

func (m mark) compare(other mark) int {
	return cmp.Or(m.Compare(&other.Outcome), cmp.Compare(m.id, other.id))
}

func finite(v float64) bool { return !math.IsInf(v, 0) && !math.IsNaN(v) }
