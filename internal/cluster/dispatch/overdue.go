package dispatch

import (
	"slices"
	"time"
)

// An evaluation is overdue at overdueFactor times what nearly all take, but never before overdueAge.
const (
	overdueFactor = 3
	overdueAge    = 6 * time.Second
)

// durations holds the seconds that a job's latest successful evaluations took.
type durations struct {
	recent  [64]float64
	samples int
}

func (d *durations) add(seconds float64) {
	d.recent[d.samples%len(d.recent)] = seconds
	d.samples++
}

func (d *durations) latest() []float64 { return d.recent[:min(d.samples, len(d.recent))] }

// unusual returns the age from which an evaluation stands out. It needs a sample.
func (d *durations) unusual() time.Duration {
	recent := slices.Sorted(slices.Values(d.latest()))
	nearlyAll := recent[len(recent)*95/100]
	return time.Duration(overdueFactor * nearlyAll * float64(time.Second))
}

// duplicateOverdue gives idle slots a copy of what should long have finished.
// The first result wins.
func (c *Core) duplicateOverdue(j *Job, now time.Time) {
	// While most have not finished, those that have are just the quick ones.
	if len(j.tasks) == 0 || j.durations.samples < len(j.tasks) || j.cancelled || j.outage.down() || c.holdsBack(j) || j.freeSlots(1) == 0 {
		return
	}
	after := max(overdueAge, j.durations.unusual())
	for _, t := range j.tasks { // copies are appended past the end of this range
		if !j.mayCopy() || t.cancelled || now.Sub(t.started) < after {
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
