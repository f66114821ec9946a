// Package dispatch decides which worker evaluates which candidate, and what
// follows from each result or fault. It has no goroutines, clock or I/O: events
// come in as calls that carry the time, and go out as Orders.
//
// Two invariants keep one answer for one seed. A candidate is told to its
// search exactly once, however many times it ran. And each call on a search is
// recorded, in order, so any prefix of the record restores a consistent job.
package dispatch

import (
	"slices"
	"time"

	"github.com/atoll-opt/atoll/internal/job/journal"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Orders is what a Core asks of its surroundings. No method may call back into the Core.
type Orders interface {
	// Send queues a message for a worker.
	Send(*Worker, *atollv1.WorkResponse)
	// Record appends to a job's journal.
	Record(*Job, journal.Entry)
	// Ended says that a job has left the Core.
	Ended(*Job)
	// SetAside says that a worker gets no more of some work, and why.
	SetAside(w *Worker, reason string)
}

// Core holds the running jobs and the connected workers. It is not safe for concurrent use.
type Core struct {
	orders   Orders
	jobs     []*Job
	workers  []*Worker
	lastTask uint64
	turn     uint64 // counts tasks and rounds of assign, to order jobs by who was served last

	// expected are the workers that were connected before a restart. Until they
	// are back or it is expectUntil, restored jobs wait: those workers may be
	// running the very candidates that would be handed out.
	expected    map[string]bool
	expectUntil time.Time

	lastAwake time.Time
}

// New returns an empty Core. Workers bring tasks back from earlier Cores, so
// firstTask, where its task ids begin, should be drawn at random.
func New(orders Orders, firstTask uint64) *Core {
	return &Core{orders: orders, lastTask: firstTask}
}

// Add runs a job that Restore returned.
func (c *Core) Add(j *Job, now time.Time) {
	j.orders = c.orders
	for _, entry := range j.unrecorded {
		c.orders.Record(j, entry)
	}
	j.unrecorded = nil
	c.jobs = append(c.jobs, j)
	for _, w := range c.workers {
		c.seatIfOffered(w, j)
	}
	c.resize(j, now)
	c.advance(j, now)
	c.assign(now)
}

// Job returns the running job with this id, or nil.
func (c *Core) Job(id string) *Job {
	for _, j := range c.jobs {
		if j.id == id {
			return j
		}
	}
	return nil
}

// Jobs returns the running jobs, oldest first. The slice is valid until the next event.
func (c *Core) Jobs() []*Job { return c.jobs }

// Amend gives a running job the stop rules, timeout, concurrency and sent files of spec.
func (c *Core) Amend(j *Job, spec *atollv1.JobSpec, now time.Time) error {
	j.adopt(spec)
	for _, s := range j.seats {
		s.briefed = false
	}
	for _, w := range c.workers {
		c.seatIfOffered(w, j)
	}
	if err := j.changeStop(spec.GetStop()); err != nil {
		return err
	}
	j.filledAt = time.Time{}
	c.resize(j, now)
	c.advance(j, now)
	c.assign(now)
	return nil
}

// Cancel ends a running job.
func (c *Core) Cancel(j *Job, now time.Time) {
	c.end(j, ReasonCancelled, now)
	c.assign(now)
}

// Expect names the workers that may still come back after a restart.
func (c *Core) Expect(instances []string, until time.Time) {
	c.expected, c.expectUntil = map[string]bool{}, until
	for _, instance := range instances {
		c.expected[instance] = true
	}
}

// Tick lets time pass. Call it several times a second.
func (c *Core) Tick(now time.Time) {
	c.discountPause(now)
	if !now.Before(c.expectUntil) {
		c.expected = nil
	}
	for _, j := range slices.Clone(c.jobs) {
		for _, s := range j.seats {
			s.wake(now)
		}
		c.settleUnrepeatable(j)
		c.resize(j, now)
		c.advance(j, now)
	}
	c.assign(now)
	for _, j := range c.jobs {
		c.duplicateOverdue(j, now)
		j.sampleIdleness()
	}
}

// discountPause takes a long gap between ticks for time in which this process was stopped.
// That makes no evaluation overdue, and is no running time of a job.
func (c *Core) discountPause(now time.Time) {
	const shortestPause = 2 * time.Second
	from := c.lastAwake
	if c.lastAwake = now; from.IsZero() || now.Sub(from) < shortestPause {
		return
	}
	postpone := func(start *time.Time) {
		if !start.IsZero() && !start.After(from) {
			*start = start.Add(now.Sub(from))
		}
	}
	for _, j := range c.jobs {
		postpone(&j.began)
		for _, t := range j.tasks {
			postpone(&t.started)
		}
	}
}

// advance ends j if a rule says so, and else takes what its search has ready.
func (c *Core) advance(j *Job, now time.Time) {
	if reason := j.stopReason(now); reason != "" {
		c.end(j, reason, now)
	} else if !j.onDemand && !j.awaitsSlots() {
		j.ask(everything)
	}
}

func (c *Core) end(j *Job, reason string, now time.Time) {
	j.reason, j.ranBefore, j.began = reason, j.elapsed(now), time.Time{}
	c.jobs = slices.DeleteFunc(c.jobs, func(other *Job) bool { return other == j })
	for _, t := range j.tasks {
		c.cancel(t)
		t.seat = nil
	}
	for _, s := range j.seats {
		s.worker.seats = slices.DeleteFunc(s.worker.seats, func(other *seat) bool { return other == s })
		c.forget(s.worker, j.id)
	}
	j.tasks, j.seats, j.idle = nil, nil, nil
	c.orders.Ended(j)
}

func (c *Core) forget(w *Worker, job string) {
	c.orders.Send(w, &atollv1.WorkResponse{Message: &atollv1.WorkResponse_Forget{Forget: &atollv1.Forget{Job: job}}})
}
