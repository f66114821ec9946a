package dispatch

import (
	"slices"
	"time"
)

const (
	// taskSeconds is how long a task of quick evaluations should take: long
	// beside a message, and short beside what people notice.
	taskSeconds = 5e-3
	// messageSeconds is about what a message costs. Less work is not worth splitting.
	messageSeconds = 300e-6
	// taskNumbers keeps a task, and its result, near 1 MiB.
	taskNumbers = 1 << 17
	// onDemandWindow bounds the candidates that batching adds under async,
	// where each one that is out makes the next ones less informed.
	onDemandWindow = 16

	// An evaluation is overdue at overdueFactor times what nearly all take, but never before overdueAge.
	overdueFactor = 3
	overdueAge    = 6 * time.Second
)

// pace tracks how long a job's evaluations take.
type pace struct {
	mean    float64     // seconds, weighted to the latest
	recent  [64]float64 // of those that succeeded
	samples int
}

func (p *pace) add(seconds float64, succeeded bool) {
	// A rise is believed at once: a batch of slow evaluations leaves slots idle.
	p.mean = max(seconds, 0.8*p.mean+0.2*seconds, 1e-9)
	if succeeded {
		p.recent[p.samples%len(p.recent)] = seconds
		p.samples++
	}
}

func (p *pace) overdueAfter() time.Duration {
	recent := slices.Sorted(slices.Values(p.recent[:min(p.samples, len(p.recent))]))
	nearlyAll := recent[len(recent)*95/100]
	return max(overdueAge, time.Duration(overdueFactor*nearlyAll*float64(time.Second)))
}

// taskSize returns the most candidates for j's next task.
func (j *Job) taskSize() int {
	if j.pace.mean == 0 || j.pace.mean > taskSeconds/2 {
		return 1
	}
	size := max(1, min(int(taskSeconds/j.pace.mean), taskNumbers/(j.dimension+j.width)))
	if j.onDemand {
		return min(size, max(1, onDemandWindow/(len(j.tasks)+j.freeSlots(onDemandWindow))))
	}
	waiting := max(1, len(j.queue))
	free := j.freeSlots(waiting)
	return min(size, max((waiting+free-1)/free, int(messageSeconds/j.pace.mean)))
}

// duplicateOverdue gives idle slots a copy of what should long have finished.
// The first result wins.
func (c *Core) duplicateOverdue(j *Job, now time.Time) {
	// While most have not finished, those that have are just the quick ones.
	if len(j.tasks) == 0 || j.pace.samples < len(j.tasks) || c.holdsBack(j) || j.freeSlots(1) == 0 {
		return
	}
	after := j.pace.overdueAfter()
	for _, t := range j.tasks { // copies are appended past the end of this range
		if t.cancelled || now.Sub(t.started) < after {
			continue
		}
		run := t.unduplicated()
		if len(run) == 0 {
			continue
		}
		fits := j.fitFor(run[0])
		s := j.findSeat(func(s *seat) bool { return s != t.seat && !s.underReview() && fits(s) })
		if s == nil && t.seat.ready() && fits(t.seat) {
			s = t.seat
		}
		if s != nil {
			c.send(s, run, now)
		}
	}
}

// unduplicated returns t's first run of candidates that no other task has.
func (t *task) unduplicated() []*candidate {
	alone := func(c *candidate) bool { return c != nil && !c.told && c.copies == 1 }
	from := slices.IndexFunc(t.candidates, alone)
	if from < 0 {
		return nil
	}
	to := from + 1
	for to < len(t.candidates) && alone(t.candidates[to]) {
		to++
	}
	return t.candidates[from:to]
}
