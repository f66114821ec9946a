package dispatch

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	"github.com/atoll-opt/atoll/internal/job/journal"
	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/optimizer"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const (
	noteIDE = "ide is the paper's algorithm: it pulls towards the centre of the box, and does badly " +
		"when the optimum lies elsewhere (docs/paper.md); the default, auto, does not"
	noteRestart = "the search no longer asks for the points that it recorded (another release, or another kind of CPU), " +
		"so the job continues from its %d evaluations as a warm start; its seed no longer fixes the result"
)

// Journal yields a job's entries in order. It may be called more than once.
type Journal func(yield func(journal.Entry) error) error

// Restore rebuilds a job by replaying its journal, which is empty for a new
// one. It touches no Core, so a long replay holds nothing else up.
func Restore(status *atollv1.Job, s *atollv1.JobSpec, entries Journal) (*Job, error) {
	j := &Job{id: status.GetId(), stored: status, ranBefore: time.Duration(status.GetSeconds() * float64(time.Second))}
	j.adopt(s)
	j.notes = slices.Clone(status.GetNotes())
	replay := replay{job: j}
	if err := entries(replay.apply); err != nil {
		return nil, err
	}
	j.resumed = j.search != nil
	if !j.resumed {
		entry := journal.Entry{Stop: s.GetStop()}
		j.record(entry)
		return j, replay.apply(entry)
	}
	if replay.diverged {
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
	lastTold int64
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
	case e.Restart != nil:
		// How far the old search had asked depends on the release that replays it.
		j.total.lastID = r.lastTold
		r.diverged, j.earlier = false, j.total
		j.note(fmt.Sprintf(noteRestart, j.total.evaluations))
		return j.begin(e.Restart)
	case e.Told != nil:
		return r.tell(e.Told)
	case !r.diverged:
		r.diverged = int64(j.take(int(e.Asked))) != e.Asked
		j.queue = j.queue[:0] // Restore queues those that stay open
	}
	return nil
}

func (r *replay) tell(e *atollv1.Evaluations) error {
	j, n := r.job, len(e.GetIslands())
	if len(e.GetX()) != n*j.dimension || len(e.GetValues()) != n*j.width {
		return fmt.Errorf("evaluation %d in the journal does not fit the job's variables", e.GetFirst())
	}
	r.lastTold = max(r.lastTold, e.GetFirst()+int64(n)-1)
	j.count(e)
	for i := 0; i < n && !r.diverged; i++ {
		c := j.open[e.GetFirst()+int64(i)]
		if r.diverged = c == nil || !slices.Equal(c.x, e.X[i*j.dimension:][:j.dimension]); !r.diverged {
			j.tell(c, e, i)
		}
	}
	return nil
}

// restartFromBest replaces the search with one that begins at the best recorded points.
func (r *replay) restartFromBest(entries Journal) error {
	j := r.job
	best, reader := spec.NewBestPoints(j.problem, j.dimension), evaluation.NewReader(j.spec)
	for _, p := range j.spec.GetWarmStart().GetPoints() {
		best.Add(p.GetX(), p.GetValues())
	}
	err := entries(func(entry journal.Entry) error {
		return reader.Each(entry.Told, func(e *evaluation.Evaluation) { best.Add(e.X, e.Values) })
	})
	if err != nil {
		return err
	}
	entry := journal.Entry{Restart: &atollv1.WarmStart{Points: best.Points()}}
	j.record(entry)
	return r.apply(entry)
}

// begin starts the job's search anew.
func (j *Job) begin(from *atollv1.WarmStart) (err error) {
	config := spec.Config(j.spec)
	config.Stop, config.WarmStart = j.rulesLeft(), spec.Points(from)
	j.open, j.queue = map[int64]*candidate{}, nil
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
