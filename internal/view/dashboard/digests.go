package dashboard

import (
	"context"
	"slices"

	"golang.org/x/sync/semaphore"

	"github.com/atoll-opt/atoll/internal/cluster/store"
	"github.com/atoll-opt/atoll/internal/job/journal"
	"github.com/atoll-opt/atoll/internal/view/report"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// digests follows the jobs that were looked at last, so that a refresh reads
// only what is new. A job that nobody looks at costs nothing.
type digests struct {
	store *store.Reader
	// One page is drawn at a time, so that viewers cannot crowd out the search.
	turn   *semaphore.Weighted
	recent []*followed // the latest last
}

type followed struct {
	job         string
	lastCounted int64
	cursor      int64
	digest      *report.Digest
}

func newDigests(s *store.Reader) *digests { return &digests{store: s, turn: semaphore.NewWeighted(1)} }

// with calls draw with the jobs' digests brought up to date.
func (d *digests) with(ctx context.Context, jobs []*atollv1.GetJobResponse, draw func([]report.Job) error) error {
	if err := d.turn.Acquire(ctx, 1); err != nil {
		return err
	}
	defer d.turn.Release(1)
	ready := make([]report.Job, len(jobs))
	for i, job := range jobs {
		f := d.follow(job)
		// A request that is given up stops between rows, so the next goes on from there.
		var err error
		if f.cursor, err = d.store.Arrivals(ctx, f.job, f.cursor, f.add); err != nil {
			if ctx.Err() == nil {
				d.recent = d.recent[:len(d.recent)-1]
			}
			return err
		}
		ready[i] = report.Job{Status: job.GetJob(), Digest: f.digest}
	}
	return draw(ready)
}

func (d *digests) follow(job *atollv1.GetJobResponse) *followed {
	status := job.GetJob()
	var f *followed
	if i := slices.IndexFunc(d.recent, func(f *followed) bool { return f.job == status.GetId() }); i >= 0 {
		f = d.recent[i]
		d.recent = slices.Delete(d.recent, i, i+1)
	}
	// A stop may leave out evaluations that had arrived, and a resume lets them in.
	if f == nil || f.lastCounted != status.GetLastCounted() {
		f = &followed{job: status.GetId(), lastCounted: status.GetLastCounted(), digest: report.NewDigest(job.GetSpec())}
	}
	if len(d.recent) == report.MaxJobs {
		d.recent = slices.Delete(d.recent, 0, 1)
	}
	d.recent = append(d.recent, f)
	return f
}

func (f *followed) add(batch *atollv1.Evaluations) error {
	if counted := f.lastCounted - batch.GetFirst() + 1; f.lastCounted > 0 && counted < int64(len(batch.GetIslands())) {
		if counted <= 0 {
			return nil
		}
		batch = journal.Slice(batch, 0, int(counted))
	}
	return f.digest.Add(batch)
}
