package coordinator

import (
	"context"
	"errors"
	"fmt"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/internal/cluster/dispatch"
	"github.com/atoll-opt/atoll/internal/job/journal"
	"github.com/atoll-opt/atoll/internal/job/state"
	"github.com/atoll-opt/atoll/internal/study"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// A driver is the goroutine that replays and steps one job's study. It holds c.mu only between
// steps, so a study that is slow holds up no other job, worker or command.
type driver struct {
	job       *dispatch.Job
	wake      chan struct{}
	endReplay context.CancelFunc
	ended     chan struct{} // closed once the job has left the core
	err       error         // why it could not be opened; set before ended is closed

	// settling is closed, and made nil, once the study has reported on the latest spec that it
	// was given, or has ended. It is guarded by Coordinator.mu.
	settling chan struct{}
}

// stepper is a *study.Study.
type stepper interface {
	Step(study.Input) study.Ready
}

// openStudy is a variable so that a test can make a study slow, or break it.
var openStudy = func(stored *atollv1.Job, s *atollv1.JobSpec, entries study.Journal) (stepper, error) {
	return study.Open(stored, s, entries)
}

// launch hands a job to the core, and starts its driver. It needs c.admin.
func (c *Coordinator) launch(stored *atollv1.Job, s *atollv1.JobSpec, retryFailed bool) (*driver, error) {
	j, err := newJob(stored, s)
	if err != nil {
		return nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closing {
		return nil, errClosed
	}
	ctx, endReplay := context.WithCancel(c.life)
	d := &driver{job: j, wake: make(chan struct{}, 1), endReplay: endReplay, ended: make(chan struct{}), settling: make(chan struct{})}
	c.drivers[j.ID()] = d
	c.core.Add(j)
	if retryFailed {
		c.core.RetryFailed(j, time.Now())
	}
	c.studies.Go(func() {
		defer endReplay()
		c.drive(ctx, d, stored, s)
	})
	return d, nil
}

// newJob outlives a panic, since a stored spec has no checksum and may be any nonsense.
func newJob(stored *atollv1.Job, s *atollv1.JobSpec) (_ *dispatch.Job, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("its spec makes no sense: %v", cause)
		}
	}()
	return dispatch.NewJob(stored, s), nil
}

func (c *Coordinator) drive(replaying context.Context, d *driver, stored *atollv1.Job, s *atollv1.JobSpec) {
	if n := stored.GetEvaluations(); n > 0 {
		c.log.Info("replaying a job; other jobs are served meanwhile", "job", stored.GetId(), "evaluations", n)
	}
	opened, err := openStudy(stored, s, func(yield func(journal.Entry) error) error {
		return c.store.Journal(replaying, stored.GetId(), func(e journal.Entry) error {
			if err := replaying.Err(); err != nil {
				return err
			}
			return yield(e)
		})
	})
	if err = errors.Join(err, replaying.Err()); err != nil {
		c.abandon(d, stored, err, replaying.Err() != nil)
		return
	}
	c.log.Info("job started", "job", stored.GetId(), "seed", s.GetSeed(), "evaluations", stored.GetEvaluations())
	for last := false; !last; {
		var in study.Input
		in, last = c.awaitInput(d)
		last = !c.stepped(d, opened.Step(in)) || last
	}
}

// awaitInput returns once there is something for d's study. The input is the last if the coordinator is stopping.
func (c *Coordinator) awaitInput(d *driver) (in study.Input, last bool) {
	for {
		c.mu.Lock()
		due := c.quiet
		if last = c.quiet; last {
			in = c.core.LastInput(d.job, time.Now())
		} else {
			in, due = c.core.Input(d.job, time.Now())
		}
		c.mu.Unlock()
		if due {
			return in, last
		}
		<-d.wake
	}
}

// stepped reports whether the job goes on.
func (c *Coordinator) stepped(d *driver, ready study.Ready) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	goesOn := c.core.Stepped(d.job, ready, time.Now())
	report := ready.Report
	if report != nil && report.Spec != nil {
		d.settle()
	}
	if goesOn {
		return true
	}
	if status := report.Status; status.GetStopReason() == state.ReasonSetAside {
		c.log.Error("job set aside", "job", status.GetId(), "error", status.GetError(), "stack", report.Stack)
	} else {
		c.log.Info("job ended", "job", status.GetId(), "reason", status.GetStopReason(), "evaluations", status.GetEvaluations())
	}
	c.dismiss(d)
	return false
}

// abandon gives up a job whose study did not open. One that had ended stays as it was stored.
func (c *Coordinator) abandon(d *driver, stored *atollv1.Job, cause error, interrupted bool) {
	if interrupted {
		cause = errors.New("it was stopped while it was replayed")
	} else if state.Unfinished(stored) {
		cause = errors.Join(cause, c.setAside(proto.CloneOf(stored), cause))
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	d.err = cause
	if !c.closing { // or its workers would be told to drop what they hold for it
		c.core.Remove(d.job, time.Now())
		c.toStore() // for the results that need wait no longer
	}
	c.dismiss(d)
}

func (c *Coordinator) setAside(job *atollv1.Job, cause error) error {
	c.log.Error("job set aside; `atoll resume` tries it again", "job", job.GetId(), "error", cause)
	return c.store.PutJob(context.Background(), state.Unrestorable(job, cause.Error()), nil)
}

// dismiss needs c.mu.
func (c *Coordinator) dismiss(d *driver) {
	delete(c.drivers, d.job.ID())
	close(d.ended)
	d.settle()
}

// settle needs Coordinator.mu.
func (d *driver) settle() {
	if d.settling != nil {
		close(d.settling)
		d.settling = nil
	}
}

// awaitSettled returns once d's study has taken its latest spec, or has ended. Its error is why it did not open.
func (c *Coordinator) awaitSettled(ctx context.Context, d *driver) error {
	c.mu.Lock()
	settling := d.settling
	c.mu.Unlock()
	if settling != nil {
		select {
		case <-settling:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	return d.err
}
