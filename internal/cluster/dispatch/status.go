package dispatch

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/atoll-opt/atoll/internal/cluster/wire"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Status is the study's last report, with what the cluster adds to it. The caller may set
// its fields, but must not change what they point to.
func (j *Job) Status(now time.Time) *atollv1.Job {
	status := &atollv1.Job{}
	j.reported.ProtoReflect().Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		status.ProtoReflect().Set(field, value)
		return true
	})
	status.Seconds, status.Notes, status.SetAside = j.elapsed(now).Seconds(), slices.Clip(j.notes), j.setAside
	switch {
	case j.ended:
	case j.opening:
		status.State, status.StopReason, status.Error = atollv1.JobState_JOB_STATE_RUNNING, "", ""
		status.Slots, status.Busy, status.Waiting, status.Hint = int32(max(j.slots((*seat).usable), len(j.tasks))), int32(len(j.tasks)), "", ""
		status.Replaying = status.GetEvaluations() > 0
	default:
		j.describeSlots(status, now)
	}
	return status
}

func (j *Job) describeSlots(status *atollv1.Job, now time.Time) {
	status.Busy, status.Slots = int32(len(j.tasks)), int32(j.slots((*seat).usable))
	switch {
	case status.Slots == 0:
		status.Waiting = j.waitingFor()
	case j.outage.down():
		status.Waiting = j.outage.explain()
	default:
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
