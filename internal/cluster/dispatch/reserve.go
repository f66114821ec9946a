package dispatch

import (
	"cmp"
	"time"
)

// Between a result and the candidate that follows from it, a study needs a moment. If the slot went to
// another job meanwhile, a job of quick runs could wait for one of slow runs after each of its own.
// So a job reserves the slots that are its due, as it would take them, until its study has stepped.

const (
	// A job leaves a reserved slot alone only if its own runs take courtesy times as long as the wait.
	courtesy = 20
	// growth is how many slots a job may reserve beyond those that it has just freed, if it makes runs on demand.
	growth = 32
)

// mayReserve reports whether j's study is likely to fill one more slot with its next step.
func (j *Job) mayReserve() bool {
	expected := int(j.heard - j.digested)
	if j.outlook.OnDemand && !j.outlook.Dry {
		expected += growth
	}
	return len(j.reserved) < min(expected, j.room())
}

// reserve keeps a free slot for j, if it has nothing to place and there is one.
func (c *Core) reserve(j *Job, now time.Time) bool {
	if !j.mayReserve() || j.head() != nil || j.allowance() == 0 {
		return false
	}
	s := j.findSeat(func(s *seat) bool { return s.open(now) })
	if s == nil {
		return false
	}
	s.reserved++
	s.worker.reserved++
	j.reserved = append(j.reserved, s)
	if j.outlook.OnDemand {
		c.nudge(j, now)
	}
	return true
}

func (j *Job) releaseSlots() {
	for _, s := range j.reserved {
		s.reserved--
		s.worker.reserved--
	}
	clear(j.reserved)
	j.reserved = j.reserved[:0]
}

// open reports whether s has a slot for new work that no job has a better claim to.
func (s *seat) open(now time.Time) bool {
	free := s.worker.free()
	for i := 0; i < len(s.worker.seats) && s.worker.reserved > 0; i++ {
		if other := s.worker.seats[i]; other.reserved > 0 && (other == s || s.job.waitsFor(other.job, now)) {
			free -= other.reserved
		}
	}
	return free > 0 && !s.underReview()
}

// waitsFor reports whether j leaves the slots alone that another job has reserved.
func (j *Job) waitsFor(other *Job, now time.Time) bool {
	wait := other.stepTime
	if other.stepping {
		wait = max(wait, now.Sub(other.stepBegan))
	}
	const untimed = 1 // second
	return courtesy*wait.Seconds() < cmp.Or(j.pace.mean, untimed)
}
