package dispatch

import (
	"cmp"
	"time"

	"github.com/atoll-opt/atoll/internal/job/journal"
)

// shrinkAfter is how long slots must be gone before the concurrency follows them down. A worker that
// merely reconnects thus leaves the run as it would have been.
const shrinkAfter = 30 * time.Second

// slots counts those that the job can count on.
func (j *Job) slots() (n int) {
	for _, s := range j.seats {
		if s.usable() {
			n += s.worker.slots
		}
	}
	return n
}

// awaitsSlots reports whether j must not yet ask for its first candidate. A search that begins with
// the concurrency of its slots is the one which that number would give, so it can be repeated.
func (j *Job) awaitsSlots() bool {
	return j.spec.GetFollowSlots() && j.total.lastID == 0 && j.slots() == 0
}

// resize gives j's search the concurrency that its spec or its slots now call for.
func (c *Core) resize(j *Job, now time.Time) {
	if !j.traits.Steady || !j.budgetLeft() {
		return
	}
	wanted := j.spec.GetConcurrency()
	if j.spec.GetFollowSlots() {
		slots := j.slots()
		if slots == 0 || j.total.lastID > 0 && c.holdsBack(j) {
			return
		}
		if wanted = int32(j.search.ConcurrencyFor(slots)); wanted >= j.concurrency {
			j.filledAt = now
		} else if now.Sub(j.filledAt) < shrinkAfter {
			return
		}
	}
	if wanted == j.concurrency {
		return
	}
	if err := j.applyConcurrency(wanted); err != nil {
		j.noteOnce("the concurrency stays as it is: ", err.Error())
		return
	}
	j.record(journal.Entry{Concurrency: &wanted})
}

func (j *Job) applyConcurrency(n int32) error {
	if err := j.search.SetConcurrency(int(n)); err != nil {
		return err
	}
	j.concurrency, j.dry = n, false
	j.changedCourse("its concurrency changed while it ran")
	return nil
}

// changedCourse notes why a new job with the same settings would not repeat this one.
func (j *Job) changedCourse(why string) {
	if j.total.lastID > 0 {
		j.unrepeatable = cmp.Or(j.unrepeatable, why)
	}
}

// budgetLeft reports whether the search may still be asked for a candidate.
func (j *Job) budgetLeft() bool {
	budget := j.stop.GetEvaluations()
	return budget == 0 || j.earlier.evaluations+j.total.lastID-j.earlier.lastID < budget
}
