package dispatch

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/atoll-opt/atoll/internal/cluster/wire"
	"github.com/atoll-opt/atoll/optimizer"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Status describes the job as it stands.
func (j *Job) Status(now time.Time) *atollv1.Job {
	found := j.findingsAt(now)
	result := found.result
	status := &atollv1.Job{
		Id: j.id, Name: j.stored.GetName(), Created: j.stored.GetCreated(), Seed: j.spec.GetSeed(), Stop: j.stop,
		State: atollv1.JobState_JOB_STATE_RUNNING, StopReason: j.reason, Seconds: j.elapsed(now).Seconds(),
		Evaluations: j.earlier.evaluations + result.Evaluations, Failed: j.earlier.failed + result.Failed,
		Generations: j.earlier.spent.GetGenerations() + result.Generations, CacheHits: result.CacheHits,
		Best: found.best, Front: found.front, FrontSize: int64(result.FrontSize),
		Notes: j.notes, Failures: j.causes.commonest(), OpenHash: j.openHash,
		Concurrency: j.concurrency, Unrepeatable: j.unrepeatable,
	}
	if j.spec.GetAsync() {
		status.Unrepeatable = "its schedule is async"
	}
	if result.StopReason != "" && !j.spec.GetAsync() && status.Evaluations < j.total.evaluations {
		status.LastCounted = j.earlier.lastID + result.Evaluations
	}
	switch {
	case j.reason == "":
		j.describeSlots(status, now)
	case j.reason == ReasonCancelled:
		status.State = atollv1.JobState_JOB_STATE_CANCELLED
	case status.Best != nil && result.StopReason != optimizer.StopFailures:
		status.State = atollv1.JobState_JOB_STATE_DONE
	case status.Evaluations == 0:
		status.State, status.Error = atollv1.JobState_JOB_STATE_FAILED, "no evaluation finished before the job stopped"
	default:
		status.State, status.Error = atollv1.JobState_JOB_STATE_FAILED, fmt.Sprintf("all %d evaluations failed", status.Failed)
	}
	if result.StopReason == optimizer.StopFailures {
		status.Error += fmt.Sprintf("; if only a small region is valid, raise `stop.failures` (now %d), or resume to try new points", j.failureLimit())
	}
	return status
}

// Unfinished reports whether a job is to be resumed when a coordinator starts.
func Unfinished(status *atollv1.Job) bool {
	return status.GetState() == atollv1.JobState_JOB_STATE_RUNNING || status.GetState() == atollv1.JobState_JOB_STATE_INTERRUPTED
}

// Interrupted changes the status of a running job to that of one which no coordinator runs.
func Interrupted(status *atollv1.Job) *atollv1.Job {
	if status.GetState() == atollv1.JobState_JOB_STATE_RUNNING {
		status.State, status.StopReason = atollv1.JobState_JOB_STATE_INTERRUPTED, "interrupted"
		status.Slots, status.Busy, status.Waiting, status.Hint = 0, 0, "", ""
	}
	return status
}

func (j *Job) describeSlots(status *atollv1.Job, now time.Time) {
	status.Busy, status.Slots = int32(len(j.tasks)), int32(j.slots())
	if status.Slots == 0 {
		status.Waiting = j.waitingFor()
	} else {
		status.Hint = j.hint(now)
	}
	status.Slots = max(status.Slots, status.Busy) // draining workers still run some
}

func (j *Job) waitingFor() string {
	text := fmt.Sprintf("a worker that offers %q", j.offer.Name)
	switch {
	case j.sent() && len(j.seats) == 0:
		return "a worker that runs sent jobs; none that is connected has --accept-jobs"
	case j.sent():
		text = "a worker that has --accept-jobs"
	case j.offer.Version != "":
		text += fmt.Sprintf(" in version %q", j.offer.Version)
	}
	for _, s := range j.seats {
		if trouble := s.trouble(); trouble != "" {
			return fmt.Sprintf("%s; %s does, but %s", text, s.worker.name, trouble)
		}
	}
	return text
}

// Status describes a running job, and adds to what it waits for any worker that nearly fits.
func (c *Core) Status(j *Job, now time.Time) *atollv1.Job {
	status := j.Status(now)
	if status.GetWaiting() == "" || len(j.seats) > 0 || j.sent() {
		return status
	}
	for _, w := range c.workers {
		for _, offer := range w.offers() {
			if offer.Name == j.offer.Name {
				status.Waiting += fmt.Sprintf("; %s offers version %q", w.name, offer.Version)
				return status
			}
		}
	}
	return status
}

// Workers describes the connected workers, in the order in which they joined.
func (c *Core) Workers() []*atollv1.Worker {
	described := make([]*atollv1.Worker, len(c.workers))
	for i, w := range c.workers {
		described[i] = w.describe()
	}
	return described
}

func (w *Worker) offers() []wire.Offer {
	return slices.SortedFunc(maps.Keys(w.standings), func(a, b wire.Offer) int { return cmp.Compare(a.String(), b.String()) })
}

func (w *Worker) describe() *atollv1.Worker {
	d := &atollv1.Worker{
		Name: w.name, Address: w.address, Slots: int32(w.slots), Busy: int32(min(w.slots, len(w.tasks))),
		Evaluations: w.evaluations, Failed: w.failed, State: "active", Connected: timestamppb.New(w.connected), AcceptsJobs: w.acceptsJobs(),
	}
	var details []string
	for _, offer := range w.offers() {
		d.Objectives = append(d.Objectives, offer.String())
		if standing := w.standings[offer]; standing.aside {
			d.State, details = "set aside", append(details, standing.explain(offer))
		}
	}
	for _, s := range w.seats {
		asideHere := s.standing.aside && s.job.sent()
		if asideHere {
			d.State = "set aside"
		}
		if asideHere || s.refusal != "" || s.unavailable != "" {
			details = append(details, s.trouble())
		}
	}
	if d.Detail = strings.Join(details, "; "); w.draining {
		d.State = "draining"
	}
	return d
}
