package dispatch

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/atoll-opt/atoll/internal/cluster/wire"
	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const (
	// A worker is set aside when its blame reaches blameLimit. Each failure that
	// succeeds elsewhere adds one, and each success takes one off, down to
	// -blameCredit: so a simulator that fails at random sets no worker aside.
	blameLimit  = 4
	blameCredit = 10

	// A candidate has failed once crashLimit workers went down with it. From
	// suspectLimit on, no worker runs it beside another suspect, so that the
	// candidates that merely shared its workers do not fail with it.
	crashLimit   = 5
	suspectLimit = 2

	// maxSetAside bounds the workers that a job's status lists.
	maxSetAside = 1000
)

// standing is how far a worker is trusted with one objective.
type standing struct {
	features  []string // of its offer
	blame     int
	aside     bool
	lastCause string
}

// doubt is a failure that does not count until another worker has tried.
type doubt struct {
	seat       *seat
	evaluation *atollv1.Evaluations
}

func (c *candidate) raiseDoubt(s *seat, evaluation *atollv1.Evaluations) {
	c.doubt = &doubt{seat: s, evaluation: evaluation}
	s.doubted++
}

func (c *candidate) dropDoubt() {
	if c.doubt != nil {
		c.doubt.seat.doubted--
		c.doubt = nil
	}
}

// underReview keeps a worker that fails at once from eating through the queue,
// until others have tried what it failed.
func (s *seat) underReview() bool { return min(s.streak, s.doubted) >= blameLimit }

func (c *Core) noteSuccess(s *seat, candidate *candidate) {
	s.streak = 0
	s.standing.blame = max(s.standing.blame-1, -blameCredit)
	d := candidate.doubt
	if d == nil || d.seat.worker.instance == s.worker.instance || s.job.outage.down() {
		return
	}
	blamed := d.seat.standing
	blamed.lastCause = d.evaluation.GetFailures()[0].GetCause()
	blamed.blame++
	if blamed.blame >= blameLimit && !blamed.aside {
		blamed.aside = true
		for _, other := range d.seat.worker.seats {
			c.recallStanding(other)
		}
		c.orders.SetAside(d.seat.worker, blamed.explain(s.job.offer))
	}
}

// asideKey names a worker's process and an objective that it offers.
type asideKey struct {
	instance string
	offer    wire.Offer
}

// recallStanding keeps a worker set aside beyond its stream. The Core remembers that for later jobs,
// and each job's status for a later coordinator.
func (c *Core) recallStanding(s *seat) {
	j, instance := s.job, s.worker.instance
	key := asideKey{instance, j.offer}
	cause, inStatus := j.setAside[instance]
	if earlier, known := c.setAside[key]; known && !j.sent() {
		s.standing.aside, s.standing.lastCause = true, earlier
	} else if inStatus {
		s.standing.aside, s.standing.lastCause = true, cause
	}
	if !s.standing.aside {
		return
	}
	if !j.sent() {
		c.setAside[key] = s.standing.lastCause
	}
	if !inStatus && len(j.setAside) < maxSetAside {
		all := map[string]string{instance: s.standing.lastCause} // anew, as statuses share it
		maps.Copy(all, j.setAside)
		j.setAside = all
	}
}

// noteFailure reports whether the candidate is to be tried elsewhere.
func (c *Core) noteFailure(s *seat, candidate *candidate) bool {
	s.streak++
	return candidate.doubt == nil && !candidate.probes && !s.job.outage.down() && (candidate.copies > 0 || c.hasAnother(s))
}

// hasAnother reports whether a worker other than s's could serve its job.
func (c *Core) hasAnother(s *seat) bool {
	return c.holdsBack(s.job) || slices.ContainsFunc(s.job.seats, func(other *seat) bool {
		return other.usable() && other.worker.instance != s.worker.instance
	})
}

// settleUnrepeatable counts the failures for which no other worker is left. If
// none is left at all, they wait for the next.
func (c *Core) settleUnrepeatable(j *Job, now time.Time) {
	for _, single := range j.singles {
		if d := single.doubt; d != nil && single.waits() && !c.hasAnother(d.seat) &&
			slices.ContainsFunc(j.seats, (*seat).usable) {
			j.settle([]*candidate{single}, d.evaluation, now)
		}
	}
}

// fitFor returns the test of whether a seat may take c.
func (j *Job) fitFor(c *candidate) func(*seat) bool {
	another := func(s *seat) bool { return c.doubt == nil || s.worker.instance != c.doubt.seat.worker.instance }
	// Two broken workers must not confirm each other's failures while a sound one is busy.
	needsSound := c.doubt != nil && slices.ContainsFunc(j.seats, func(s *seat) bool {
		return s.streak == 0 && s.usable() && another(s)
	})
	return func(s *seat) bool {
		return another(s) && (s.streak == 0 || !needsSound) && (!c.suspect() || !s.worker.hasSuspect())
	}
}

func (c *candidate) suspect() bool { return len(c.lostOn) >= suspectLimit }

func (w *Worker) hasSuspect() bool {
	for _, t := range w.tasks {
		if len(t.candidates) == 1 && t.candidates[0] != nil && t.candidates[0].suspect() {
			return true
		}
	}
	return false
}

// acquit notes that a worker which seemed to go down was only cut off.
func (j *Job) acquit(instance string) {
	j.blamed = slices.DeleteFunc(j.blamed, func(c *candidate) bool {
		c.lostOn = slices.DeleteFunc(c.lostOn, func(lost string) bool { return lost == instance })
		return c.told || len(c.lostOn) == 0
	})
	j.lingering = slices.DeleteFunc(j.lingering, func(t *task) bool { return t.worker.gone && t.worker.instance == instance })
}

// blameForCrash notes that t's worker went down with its candidates.
func (t *task) blameForCrash(now time.Time) {
	j := t.seat.job
	for _, c := range t.candidates {
		if c == nil || c.told || slices.Contains(c.lostOn, t.worker.instance) {
			continue
		}
		if len(c.lostOn) == 0 {
			j.blamed = append(j.blamed, c)
		}
		if c.lostOn = append(c.lostOn, t.worker.instance); len(c.lostOn) < crashLimit || c.copies > 0 {
			continue
		}
		j.settle([]*candidate{c}, &atollv1.Evaluations{
			First: c.id, Islands: []int32{c.island}, X: c.x, Values: problem.Fail(make([]float64, j.width)),
			Failures: []*atollv1.Failure{wire.Failure(0, fmt.Sprintf("%d workers went down while evaluating it", crashLimit), "")},
			Worker:   t.worker.name, StartedMicros: t.started.UnixMicro(), Seconds: now.Sub(t.started).Seconds(),
		}, now)
	}
}

func (s *standing) explain(offer wire.Offer) string {
	return fmt.Sprintf("its failures of %s keep succeeding elsewhere (%s); mend and restart it", offer, s.lastCause)
}
