package dispatch

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/atoll-opt/atoll/internal/job/journal"
	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/optimizer"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const noteIDE = "ide is the paper's algorithm: it pulls towards the centre of the box, and does badly " +
	"when the optimum lies elsewhere (docs/paper.md); the default, auto, does not"

// Journal yields a job's entries in order. It may be called more than once.
type Journal func(yield func(journal.Entry) error) error

// Restore rebuilds a job by replaying its journal, which is empty for a new
// one. It touches no Core, so a long replay holds nothing else up.
func Restore(status *atollv1.Job, s *atollv1.JobSpec, entries Journal) (*Job, error) {
	j := &Job{id: status.GetId(), stored: status, ranBefore: time.Duration(status.GetSeconds() * float64(time.Second))}
	j.notes = slices.Clone(status.GetNotes())
	j.adopt(s)
	j.concurrency = spec.FirstConcurrency(s)
	replay := replay{job: j, unanswered: map[int64]bool{}}
	for _, p := range s.GetWarmStart().GetPoints() {
		replay.best.offer(j.problem, 0, p.GetValues())
		j.watchForNoise(p.GetX(), p.GetValues())
	}
	j.gain = replay.best
	if err := entries(replay.apply); err != nil {
		return nil, err
	}
	j.resumed = j.search != nil
	if !j.resumed {
		entry := journal.Entry{Stop: s.GetStop()}
		j.record(entry)
		return j, replay.apply(entry)
	}
	if stored := status.GetOpenHash(); replay.diverged || stored != 0 && stored != j.openHash {
		if err := replay.restartFromBest(entries); err != nil {
			return nil, err
		}
	}
	for _, id := range slices.Sorted(maps.Keys(j.open)) {
		j.queue = append(j.queue, j.open[id])
	}
	return j, j.changeStop(s.GetStop())
}

func (j *Job) note(text string) {
	if !slices.Contains(j.notes, text) {
		j.notes = append(j.notes, text)
	}
}

type replay struct {
	job *Job
	// diverged is set once the search asks for other points than were recorded.
	diverged bool

	// What the journal says, whether or not the search follows it.
	lastAsked, lastTold int64
	unanswered          map[int64]bool
	best                leader
	spent               *atollv1.Stop // for the next restart
}

func (r *replay) apply(e journal.Entry) error {
	j := r.job
	switch {
	case j.search == nil && e.Stop != nil:
		j.stop = e.Stop
		return j.begin(j.spec.GetWarmStart())
	case j.search == nil:
		return errors.New("the journal does not begin with stop rules")
	case e.Stop != nil:
		return j.applyStop(e.Stop)
	case e.Concurrency != nil:
		return j.applyConcurrency(*e.Concurrency)
	case e.Spent != nil:
		r.spent = e.Spent
	case e.Restart != nil:
		return r.restart(e.Restart)
	case e.Told != nil:
		return r.tell(e.Told)
	default:
		r.ask(e.Asked)
	}
	return nil
}

func (r *replay) ask(n int64) {
	for range n {
		r.lastAsked++
		r.unanswered[r.lastAsked] = true
	}
	if j := r.job; !r.diverged {
		r.diverged = int64(j.take(int(n))) != n
		j.queue = j.queue[:0] // Restore queues those that stay open
	}
}

func (r *replay) tell(e *atollv1.Evaluations) error {
	j, n := r.job, len(e.GetIslands())
	var fits bool
	if e.Values, fits = j.problem.Widen(e.GetValues(), n); len(e.GetX()) != n*j.dimension || !fits {
		return fmt.Errorf("evaluation %d in the journal does not fit the job's variables", e.GetFirst())
	}
	r.lastTold = max(r.lastTold, e.GetFirst()+int64(n)-1)
	j.count(e)
	if len(e.GetFailures()) < n {
		j.durations.add(e.GetSeconds() / float64(n))
	}
	for i := range n {
		id, values := e.GetFirst()+int64(i), e.Values[i*j.width:][:j.width]
		delete(r.unanswered, id)
		r.best.offer(j.problem, id, values)
		j.watchForNoise(e.X[i*j.dimension:][:j.dimension], values)
	}
	if !r.diverged && j.earlier.orphans[e.GetFirst()] {
		return j.inherit(e)
	}
	for i := 0; i < n && !r.diverged; i++ {
		c := j.open[e.GetFirst()+int64(i)]
		if r.diverged = c == nil || !slices.Equal(c.x, e.X[i*j.dimension:][:j.dimension]); !r.diverged {
			j.tell(c, e, i)
		}
	}
	return nil
}

// begin starts the job's search anew.
func (j *Job) begin(from *atollv1.WarmStart) (err error) {
	config := spec.Config(j.spec)
	config.Stop, config.WarmStart = j.rulesLeft(), spec.Points(j.problem, from)
	config.Stalled, config.Concurrency = j.earlier.spent.GetStall(), int(j.concurrency)
	j.open, j.openHash, j.queue = map[int64]*candidate{}, 0, nil
	if j.search, err = optimizer.New(config); err != nil {
		return err
	}
	j.traits = config.Traits()
	j.onDemand = config.Async && j.traits.Steady
	if j.traits.CentreBiased {
		j.note(noteIDE)
	}
	return nil
}
