package dispatch

import (
	"fmt"
	"maps"
	"slices"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	"github.com/atoll-opt/atoll/internal/job/journal"
	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const noteRestart = "the search no longer asks for the points that it recorded (another release, or another kind of CPU), " +
	"so the job continues from its %d evaluations as a warm start; its seed no longer fixes the result"

// inheritance is what a job has from the searches before a restart. It is zero if there was none.
type inheritance struct {
	totals
	spent *atollv1.Stop // of the rules on generations and stall
	best  leader
	ids   map[uint64]int64 // of the points that were handed on, by the hash of their goals and constraints
	// orphans are the ids that those searches asked for, and that have no result. Workers may hold some.
	orphans map[int64]bool
}

// leader is the best of some evaluations. Its id is 0 for a point of the job's warm start.
type leader struct {
	outcome *problem.Outcome
	id      int64
}

func (l *leader) offer(p *problem.Problem, id int64, values []float64) {
	if len(values) == 0 || problem.Failed(values) {
		return
	}
	if o := p.Judge(values); l.outcome == nil || o.Better(l.outcome) || id < l.id && !l.outcome.Better(&o) {
		l.outcome, l.id = new(o), id
	}
}

// restartFromBest replaces the search with one that begins at the best recorded points.
func (r *replay) restartFromBest(entries Journal) error {
	j := r.job
	best, reader := spec.NewBestPoints(j.problem, j.dimension), evaluation.NewReader(j.spec)
	for _, p := range j.spec.GetWarmStart().GetPoints() {
		best.Add(p.GetX(), p.GetValues())
	}
	gain := r.best.id
	if j.stored.GetFrontSize() > 0 {
		gain = j.stored.GetBest().GetLastGain()
	}
	spent, gainHasCome := &atollv1.Stop{Generations: j.stored.GetGenerations()}, gain == 0
	err := entries(func(entry journal.Entry) error {
		return reader.Each(entry.Told, func(e *evaluation.Evaluation) {
			best.AddEvaluation(e.ID, e.X, e.Values)
			if async := j.spec.GetAsync(); async && gainHasCome || !async && e.ID > gain {
				spent.Stall++
			}
			gainHasCome = gainHasCome || e.ID == gain
		})
	})
	if err != nil {
		return err
	}
	from := &atollv1.WarmStart{Points: best.Points()}
	j.record(journal.Entry{Spent: spent})
	j.record(journal.Entry{Restart: from})
	r.spent = spent
	return r.restart(from)
}

// restart begins a new search. It uses only what the journal says, and nothing of the old
// search, whose state depends on the release that replays it.
func (r *replay) restart(from *atollv1.WarmStart) error {
	j := r.job
	if r.spent == nil { // the first release recorded none, and used the orphans' ids again
		r.lastAsked = r.lastTold
		clear(r.unanswered)
	}
	j.total.lastID = r.lastAsked
	j.earlier = inheritance{totals: j.total, spent: r.spent, best: r.best, ids: map[uint64]int64{}, orphans: maps.Clone(r.unanswered)}
	for _, p := range from.GetPoints() {
		j.remember(p.GetEvaluation(), p.GetValues())
	}
	j.changedCourse("it went on from its results under another release or kind of CPU")
	r.diverged, r.spent = false, nil
	j.note(fmt.Sprintf(noteRestart, j.total.evaluations))
	return j.begin(from)
}

// holdsOrphan reports whether t was brought back with a candidate of an earlier search.
func (t *task) holdsOrphan() bool {
	for i := range t.claimed {
		if t.seat != nil && t.seat.job.earlier.orphans[t.first+int64(i)] {
			return true
		}
	}
	return false
}

// keepOrphans records those evaluations of e that an earlier search asked for. The vectors x come
// from the worker, and the seed that it claimed shows whether they are the ones that it was given.
func (t *task) keepOrphans(e *atollv1.Evaluations, x []float64) {
	j := t.seat.job
	if !t.holdsOrphan() || len(x) != len(e.GetX()) {
		return
	}
	for i, seed := range t.claimed[:len(e.GetIslands())] {
		id, vector, budget := t.first+int64(i), x[i*j.dimension:][:j.dimension], j.stop.GetEvaluations()
		if !j.earlier.orphans[id] || seedOf(j.spec.GetSeed(), id, vector) != seed ||
			j.search.Stopped() != "" || budget > 0 && j.total.evaluations >= budget {
			continue
		}
		one := journal.Slice(e, i, i+1)
		if copy(one.X, vector); j.inherit(one) == nil {
			j.keep(one)
		}
	}
}

// inherit gives the search the one evaluation in e, an orphan, and takes it off the budget.
func (j *Job) inherit(e *atollv1.Evaluations) error {
	if err := j.search.Add(optimizer.Point{X: slices.Clone(e.GetX()), Values: e.GetValues()}); err != nil {
		return err
	}
	delete(j.earlier.orphans, e.GetFirst())
	j.earlier.best.offer(j.problem, e.GetFirst(), e.GetValues())
	j.remember(e.GetFirst(), e.GetValues())
	j.earlier.evaluations++
	j.earlier.failed += int64(len(e.GetFailures()))
	return j.applyStop(j.stop)
}
