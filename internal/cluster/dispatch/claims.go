package dispatch

import (
	"slices"
	"time"

	"github.com/atoll-opt/atoll/internal/cluster/wire"
	"github.com/atoll-opt/atoll/internal/job/journal"
	"github.com/atoll-opt/atoll/internal/study/stage"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// An earlyResult came while its job was opening, when there was no candidate to match it to.
type earlyResult struct {
	task   *task
	result *atollv1.Result
}

// reclaim takes up a task that w was given on an earlier stream.
func (c *Core) reclaim(w *Worker, claim *atollv1.Task, now time.Time) {
	if w.tasks[claim.GetId()] != nil {
		return
	}
	t := &task{
		id: claim.GetId(), job: claim.GetJob(), worker: w, seat: w.seatIn(claim.GetJob()), first: claim.GetFirst(),
		claimed: claim.GetSeeds(), candidates: make([]*candidate, len(claim.GetSeeds())),
	}
	t.start(now)
	if t.seat == nil || !t.seat.job.opening {
		c.judgeClaim(t)
	}
}

// judgeClaim lets a running task go on if it has any candidate that is still wanted.
func (c *Core) judgeClaim(t *task) {
	if t.seat != nil {
		t.matchClaim()
		t.addCopies(1)
	}
	if !t.wanted() {
		c.cancel(t)
	}
}

// matchClaim finds the candidates of a task that was brought back. One is the worker's only if
// the worker knows its seed: after a restart, an id may stand for another point.
func (t *task) matchClaim() {
	for i, seed := range t.claimed {
		if known := t.seat.job.open[t.first+int64(i)]; known != nil && known.seed == seed {
			t.candidates[i] = known
		}
	}
}

// matchClaims goes through what workers brought back while j was opening.
func (c *Core) matchClaims(j *Job, now time.Time) {
	for _, t := range j.tasks {
		c.judgeClaim(t)
		j.began = now
	}
	for _, early := range j.early {
		early.task.matchClaim()
		c.take(early.task, early.result, now)
	}
	j.early = nil
}

// holdsOrphan reports whether t was brought back with a candidate of an earlier search, and its result will have the vector.
func (t *task) holdsOrphan() bool {
	for i := range t.claimed {
		if t.seat != nil && t.seat.job.orphans[t.first+int64(i)] {
			return slices.Contains(t.worker.features, wire.HeldVectors)
		}
	}
	return false
}

// keepOrphans passes on those evaluations of e that an earlier search asked for. The vectors x come
// from the worker, and the seed that it claimed shows whether they are the ones that it was given.
func (t *task) keepOrphans(e *atollv1.Evaluations, x []float64) {
	j := t.seat.job
	if !t.holdsOrphan() || len(x) != len(e.GetX()) {
		return
	}
	for i, seed := range t.claimed[:len(e.GetIslands())] {
		id, vector := t.first+int64(i), x[i*j.dimension:][:j.dimension]
		if j.orphans[id] && stage.Seed(j.spec.GetSeed(), id, vector) == seed {
			one := journal.Slice(e, i, i+1)
			copy(one.X, vector)
			delete(j.orphans, id)
			j.pending.Results = append(j.pending.Results, one)
		}
	}
}
