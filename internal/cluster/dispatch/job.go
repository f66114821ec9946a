package dispatch

import (
	"math"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/internal/cluster/wire"
	"github.com/atoll-opt/atoll/internal/job/journal"
	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const everything = math.MaxInt32

// ReasonCancelled is the one reason to stop that is not among the optimizer's.
const ReasonCancelled = "cancelled"

// Job is a search and its candidates that have no result yet.
type Job struct {
	id               string
	stored           *atollv1.Job // the status that it was restored with
	spec             *atollv1.JobSpec
	problem          *problem.Problem
	announcement     *atollv1.Problem // what workers are told of it
	offer            wire.Offer
	dimension, width int
	orders           Orders
	unrecorded       []journal.Entry // made before it had orders

	search   *optimizer.Search
	traits   optimizer.Traits
	stop     *atollv1.Stop // as last recorded
	earlier  inheritance
	total    totals
	onDemand bool // candidates are made when a slot is free, not as soon as they can be
	dry      bool // the search has had nothing to give since its last result
	resumed  bool // workers may hold candidates from before a restart

	concurrency  int32     // as last recorded; 0 is the search's default
	filledAt     time.Time // when the slots last called for no less
	unrepeatable string

	open     map[int64]*candidate
	openHash uint64       // their seeds, combined by XOR
	queue    []*candidate // by id; may hold some that no longer wait
	singles  []*candidate // those that not every worker may take
	blamed   []*candidate // those that a worker went down with
	tasks    []*task
	seats    []*seat
	idle     []*seat // those that may have a free slot, longest idle first
	lastTurn uint64
	stuckAt  uint64 // the round of assign in which it could place nothing

	warm      *seat // the last to get new work
	warmSince time.Time

	pace      pace
	durations durations
	causes    causes
	gain      leader // as of the last notable gain
	findings  findings
	sightings sightings
	idleShare float64
	notes     []string
	ranBefore time.Duration
	began     time.Time // zero until a candidate goes out
	reason    string
}

type totals struct{ lastID, evaluations, failed int64 }

// ID returns the job's id.
func (j *Job) ID() string { return j.id }

func (j *Job) sent() bool { return j.spec.GetObjective().GetBundle() != "" }

func (j *Job) adopt(s *atollv1.JobSpec) {
	j.spec, j.offer = s, wire.OfferFor(s.GetObjective())
	j.problem = spec.Problem(s)
	j.dimension, j.width = len(s.GetVariables()), j.problem.Width()
	j.announcement = spec.Announcement(s)
	j.announcement.Job = j.id
	for _, note := range s.GetNotes()[:min(len(s.GetNotes()), wire.MaxNotes/2)] {
		j.note(wire.Line(note))
	}
}

func (j *Job) record(entry journal.Entry) {
	if j.orders == nil {
		j.unrecorded = append(j.unrecorded, entry)
		return
	}
	j.orders.Record(j, entry)
}

// ask queues up to limit new candidates.
func (j *Job) ask(limit int) {
	if j.dry {
		return
	}
	n := j.take(limit)
	j.dry = n < limit
	if n > 0 {
		j.record(journal.Entry{Asked: int64(n)})
	}
}

// take is ask without the record, and returns how many candidates it got.
func (j *Job) take(limit int) int {
	batch := j.search.Ask(limit)
	n := len(batch.Islands)
	if n == 0 {
		return 0
	}
	x, candidates := append([]float64(nil), batch.X...), make([]candidate, n)
	for i := range candidates {
		c := &candidates[i]
		c.id, c.island, c.queued = j.earlier.lastID+batch.First+int64(i), int32(batch.Islands[i]), true
		c.x = x[i*j.dimension:][:j.dimension]
		c.seed = seedOf(j.spec.GetSeed(), c.id, c.x)
		j.open[c.id] = c
		j.openHash ^= c.seed
		j.queue = append(j.queue, c)
	}
	j.total.lastID = candidates[n-1].id
	return n
}

// tell gives the search the result of c, which is at position i in e.
func (j *Job) tell(c *candidate, e *atollv1.Evaluations, i int) {
	if err := j.search.Tell(c.id-j.earlier.lastID, e.Values[i*j.width:][:j.width]); err != nil {
		panic(err) // only open candidates get here, with checked shapes
	}
	c.told, j.dry = true, false
	delete(j.open, c.id)
	j.openHash ^= c.seed
}

// keep counts and records evaluations. Series and residuals that none of them knows take no room.
func (j *Job) keep(e *atollv1.Evaluations) {
	if j.count(e); j.width > j.problem.Scalars() && !j.problem.HasFit(e.GetValues()) {
		e = proto.CloneOf(e)
		e.Values = j.problem.Narrow(e.Values, len(e.Islands))
	}
	j.record(journal.Entry{Told: e})
}

func (j *Job) count(e *atollv1.Evaluations) {
	for i := range e.GetIslands() {
		j.noteGain(e.GetFirst()+int64(i), e.Values[i*j.width:][:j.width])
	}
	j.total.evaluations += int64(len(e.GetIslands()))
	j.total.failed += int64(len(e.GetFailures()))
	for _, failure := range e.GetFailures() {
		j.causes.add(failure)
	}
}

// changeStop applies and records stop rules, if they differ from those in force.
func (j *Job) changeStop(stop *atollv1.Stop) error {
	// The same rules give a search that failed throughout another try.
	if proto.Equal(stop, j.stop) && j.search.Stopped() != optimizer.StopFailures {
		return nil
	}
	j.record(journal.Entry{Stop: stop})
	return j.applyStop(stop)
}

func (j *Job) applyStop(stop *atollv1.Stop) error {
	if stop.GetEvaluations() != j.stop.GetEvaluations() || stop.GetGenerations() != j.stop.GetGenerations() {
		j.changedCourse("its budget changed while it ran")
	}
	j.stop, j.dry, j.findings = stop, false, findings{}
	return j.search.SetStop(j.rulesLeft())
}

// rulesLeft returns the stop rules, less what earlier searches have spent.
func (j *Job) rulesLeft() optimizer.Stop {
	rules := spec.Stop(j.stop)
	if rules.Evaluations > 0 {
		rules.Evaluations = max(1, rules.Evaluations-j.earlier.evaluations)
	}
	if rules.Generations > 0 {
		rules.Generations = max(1, rules.Generations-j.earlier.spent.GetGenerations())
	}
	return rules
}

// stopReason returns why the job must end now, or "".
func (j *Job) stopReason(now time.Time) string {
	if reason := j.search.Stopped(); reason != "" {
		return string(reason)
	}
	if budget := j.stop.GetEvaluations(); budget > 0 && j.earlier.evaluations >= budget {
		return string(optimizer.StopEvaluations)
	}
	if limit := j.stop.GetGenerations(); limit > 0 && j.earlier.spent.GetGenerations() >= limit {
		return string(optimizer.StopGenerations)
	}
	if limit := j.stop.GetTime(); limit != nil && limit.AsDuration() > 0 && j.elapsed(now) >= limit.AsDuration() {
		return string(optimizer.StopTime)
	}
	return ""
}

func (j *Job) elapsed(now time.Time) time.Duration {
	if j.began.IsZero() {
		return j.ranBefore
	}
	return j.ranBefore + now.Sub(j.began)
}
