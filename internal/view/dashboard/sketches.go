package dashboard

import (
	"context"
	"math"
	"slices"

	"golang.org/x/sync/semaphore"

	"github.com/atoll-opt/atoll/internal/job/journal"
	"github.com/atoll-opt/atoll/internal/view/report"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// sketches follows the jobs that were looked at last, so that a refresh reads
// only what is new. A job that nobody looks at costs nothing.
type sketches struct {
	store Store
	// One page is drawn at a time, so that viewers cannot crowd out the search.
	turn   *semaphore.Weighted
	recent []*followed // the latest last
}

type followed struct {
	job       string
	stages    int // of the sketch's spec
	uncounted []idRange
	cursor    int64
	sketch    *report.Sketch
}

func newSketches(s Store) *sketches { return &sketches{store: s, turn: semaphore.NewWeighted(1)} }

// with calls draw with the jobs' sketches brought up to date.
func (s *sketches) with(ctx context.Context, jobs []*atollv1.GetJobResponse, draw func([]report.Job) error) error {
	if err := s.turn.Acquire(ctx, 1); err != nil {
		return err
	}
	defer s.turn.Release(1)
	ready := make([]report.Job, len(jobs))
	for i, job := range jobs {
		f := s.follow(job)
		// A request that is given up stops between rows, so the next goes on from there.
		var err error
		if f.cursor, err = s.store.Arrivals(ctx, f.job, f.cursor, f.add); err != nil {
			if ctx.Err() == nil {
				s.recent = s.recent[:len(s.recent)-1]
			}
			return err
		}
		ready[i] = report.Job{Status: job.GetJob(), Sketch: f.sketch}
	}
	return draw(ready)
}

func (s *sketches) follow(job *atollv1.GetJobResponse) *followed {
	status := job.GetJob()
	var f *followed
	if i := slices.IndexFunc(s.recent, func(f *followed) bool { return f.job == status.GetId() }); i >= 0 {
		f = s.recent[i]
		s.recent = slices.Delete(s.recent, i, i+1)
	}
	// A stop may leave out evaluations that had arrived, and a resume lets them in.
	uncounted, stages := uncountedOf(status), len(job.GetSpec().GetStudy())
	inTime := f != nil && f.sketch.Expect(status.GetBest())
	if !inTime || f.stages != stages || !slices.Equal(f.uncounted, uncounted) {
		f = &followed{job: status.GetId(), stages: stages, uncounted: uncounted, sketch: report.NewSketch(job.GetSpec())}
		f.sketch.Expect(status.GetBest())
	}
	if len(s.recent) == report.MaxJobs {
		s.recent = slices.Delete(s.recent, 0, 1)
	}
	s.recent = append(s.recent, f)
	return f
}

// idRange is the evaluations after one id and before another.
type idRange struct{ after, before int64 }

// uncountedOf lists, in order, the evaluations that a search had asked for ahead of their turn when it stopped.
func uncountedOf(job *atollv1.Job) (ranges []idRange) {
	for _, stage := range job.GetStages() {
		if stage.GetNext() > stage.GetLast()+1 {
			ranges = append(ranges, idRange{stage.GetLast(), stage.GetNext()})
		}
	}
	if last := job.GetLastCounted(); last > 0 {
		ranges = append(ranges, idRange{last, math.MaxInt64})
	}
	return ranges
}

// add relies on a batch being of one stage, so that only its end can be uncounted.
func (f *followed) add(batch *atollv1.Evaluations) error {
	for _, r := range f.uncounted {
		switch counted := r.after - batch.GetFirst() + 1; {
		case batch.GetFirst() >= r.before || counted >= int64(len(batch.GetIslands())):
		case counted <= 0:
			return nil
		default:
			batch = journal.Slice(batch, 0, int(counted))
		}
	}
	return f.sketch.Add(batch)
}
