package dispatch

import (
	"slices"
	"time"
)

// lingerTime is how long the simulators of a lost worker are taken to be alive. One that was only
// cut off is usually back by then, and says what it runs.
const lingerTime = 5 * time.Second

// mostAlive returns how many of j's simulators may be alive at once.
func (j *Job) mostAlive() int {
	if j.spec.GetConcurrency() == 1 && !j.spec.GetFollowSlots() { // whatever the stage or the algorithm
		return 1
	}
	if seats := j.spec.GetObjective().GetSeats(); seats > 0 {
		return int(seats)
	}
	return everything
}

// room returns how many more tasks j may start. A cancelled one counts until its result has come.
func (j *Job) room() int { return j.mostAlive() - len(j.tasks) - len(j.lingering) }

// mayCopy reports whether j may start a second copy of a slow run.
func (j *Job) mayCopy() bool {
	limit := int(j.spec.GetConcurrency())
	withinConcurrency := limit == 0 || j.spec.GetFollowSlots() || len(j.tasks) < limit
	return withinConcurrency && j.room() > 0 && !j.spec.GetObjective().GetNoCopies()
}

// linger counts a task of a lost worker against j's limit for a while.
func (j *Job) linger(t *task, now time.Time) {
	if j.mostAlive() < everything {
		t.started, j.lingering = now, append(j.lingering, t)
	}
}

// inheritTasks counts those that were cancelled when j last ended, and have not returned.
func (j *Job) inheritTasks(w *Worker) {
	for _, t := range w.tasks {
		if t.job == j.id {
			j.lingering = append(j.lingering, t)
		}
	}
}

func (j *Job) expireLingering(now time.Time) {
	j.lingering = slices.DeleteFunc(j.lingering, func(t *task) bool {
		if t.worker.gone {
			return now.Sub(t.started) > lingerTime
		}
		return t.worker.tasks[t.id] != t
	})
}
