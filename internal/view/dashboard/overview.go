package dashboard

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"slices"

	"github.com/atoll-opt/atoll/internal/view/describe"
	"github.com/atoll-opt/atoll/internal/view/report"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const mostRows = 200

// cluster is the coordinator's jobs and workers at one moment.
type cluster struct {
	jobs        []*atollv1.Job // those that run, then the others; the newest first
	running     int
	workers     []*atollv1.Worker
	slots, busy int64
}

func survey(ctx context.Context, client atollv1.JobServiceClient) (*cluster, error) {
	stream, err := client.ListJobs(ctx, &atollv1.ListJobsRequest{})
	if err != nil {
		return nil, err
	}
	var running, ended []*atollv1.Job
	for {
		next, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if job := next.GetJob(); isRunning(job) {
			running = append(running, job)
		} else {
			ended = append(ended, job)
		}
	}
	workers, err := client.ListWorkers(ctx, &atollv1.ListWorkersRequest{})
	if err != nil {
		return nil, err
	}
	c := &cluster{jobs: append(ended, running...), running: len(running), workers: workers.GetWorkers()}
	slices.Reverse(c.jobs)
	for _, w := range c.workers {
		c.slots += int64(w.GetSlots())
		c.busy += int64(w.GetBusy())
	}
	return c, nil
}

// overview is the front page.
type overview struct {
	Running, JobCount, WorkerCount, Busy, Slots string
	Jobs                                        []report.Overview
	Workers                                     []workerRow
	MoreJobs, MoreWorkers                       int
}

type workerRow struct {
	Name, Address, State, Detail, Offers string
	Evaluations, Failed, Connected       string
	Busy, Slots                          int32
}

func (s *server) overview(r *http.Request) (view, error) {
	c, err := survey(r.Context(), s.client)
	if err != nil {
		return view{}, err
	}
	o := &overview{
		Running: describe.Count(int64(c.running)), JobCount: describe.Count(int64(len(c.jobs))),
		WorkerCount: describe.Count(int64(len(c.workers))), Busy: describe.Count(c.busy), Slots: describe.Count(c.slots),
		MoreJobs: max(0, len(c.jobs)-mostRows), MoreWorkers: max(0, len(c.workers)-mostRows),
	}
	for _, job := range c.jobs[:min(len(c.jobs), mostRows)] {
		o.Jobs = append(o.Jobs, report.OverviewOf(job, s.specOfStudy(r.Context(), job)))
	}
	// Those with something to report come first, so that they are never cut.
	slices.SortStableFunc(c.workers, func(a, b *atollv1.Worker) int {
		return cmp.Or(cmp.Compare(b.GetDetail(), a.GetDetail()), cmp.Compare(a.GetName(), b.GetName()))
	})
	for _, w := range c.workers[:min(len(c.workers), mostRows)] {
		o.Workers = append(o.Workers, workerRow{
			Name: describe.Short(w.GetName(), 40), Address: w.GetAddress(), State: w.GetState(),
			Detail: describe.Short(w.GetDetail(), 500), Offers: describe.Short(describe.Offers(w), 120), Busy: w.GetBusy(), Slots: w.GetSlots(),
			Evaluations: describe.Count(w.GetEvaluations()), Failed: describe.Count(w.GetFailed()),
			Connected: report.Stamp(w.GetConnected().AsTime()),
		})
	}
	return view{Title: "Jobs and workers", Refresh: liveRefresh, Overview: o}, nil
}

// specOfStudy is for the number of stages that a job has yet to run. It is nil if there are none, or if it cannot be had.
func (s *server) specOfStudy(ctx context.Context, job *atollv1.Job) *atollv1.JobSpec {
	if len(job.GetStages()) == 0 || job.GetState() == atollv1.JobState_JOB_STATE_DONE {
		return nil
	}
	r, _ := s.client.GetJob(ctx, &atollv1.GetJobRequest{Job: job.GetId()})
	return r.GetSpec()
}
