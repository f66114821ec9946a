package dashboard

import (
	"context"
	"slices"

	"golang.org/x/sync/semaphore"

	"github.com/atoll-opt/atoll/internal/job/journal"
	"github.com/atoll-opt/atoll/internal/job/spec"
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
	job    string
	cutoff journal.Cutoff
	stages int
	cursor int64
	sketch *report.Sketch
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
		if f.cursor, err = s.store.Arrivals(ctx, f.job, f.cursor, f.cutoff.Filter(f.sketch.Add)); err != nil {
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
	// A stop may leave out evaluations that had arrived, and a resume lets them in or appends a stage.
	cutoff, stages := journal.CutoffOf(status), len(spec.Stages(job.GetSpec()))
	inTime := f != nil && f.sketch.Expect(status)
	if !inTime || f.cutoff != cutoff || f.stages != stages {
		f = &followed{job: status.GetId(), cutoff: cutoff, stages: stages, sketch: report.NewSketch(job.GetSpec())}
		f.sketch.Expect(status)
	}
	if len(s.recent) == report.MaxJobs {
		s.recent = slices.Delete(s.recent, 0, 1)
	}
	s.recent = append(s.recent, f)
	return f
}
