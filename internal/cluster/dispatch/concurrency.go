package dispatch

import "time"

// shrinkAfter is how long slots must be gone before the concurrency follows them down. A worker that
// merely reconnects thus leaves the run as it would have been.
const shrinkAfter = 30 * time.Second

// slots counts those of the workers that pass a test, as far as j may fill them.
func (j *Job) slots(counts func(*seat) bool) (n int) {
	for _, s := range j.seats {
		if counts(s) {
			n += s.worker.slots
		}
	}
	return min(n, j.mostAlive())
}

// countSlots settles the number of slots that j's concurrency follows, if it does.
func (c *Core) countSlots(j *Job, now time.Time) {
	if !j.spec.GetFollowSlots() || j.opening || c.holdsBack(j) {
		return
	}
	slots := j.slots((*seat).willing) // those that wait for a licence or for room will be back
	if window := j.outlook.Window; window == nil || slots == 0 || slots >= window.Setting {
		j.filledAt = now
	} else if now.Sub(j.filledAt) < shrinkAfter {
		return
	}
	if slots > 0 {
		j.steadySlots = slots
	}
}
