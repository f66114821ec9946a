package dispatch

import "time"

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

// countSlots settles the number of slots that j's concurrency follows, if it does.
func (c *Core) countSlots(j *Job, now time.Time) {
	if !j.spec.GetFollowSlots() || j.opening || c.holdsBack(j) {
		return
	}
	slots := j.slots()
	if window := j.outlook.Window; window == nil || slots >= window.Setting {
		j.filledAt = now
	} else if now.Sub(j.filledAt) < shrinkAfter {
		return
	}
	if slots > 0 {
		j.steadySlots = slots
	}
}
