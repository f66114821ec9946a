package dispatch

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

const idleShareToMention = 0.25

// hint says what holds up a job that has workers, or returns "".
func (j *Job) hint(now time.Time) string {
	var hints []string
	for _, s := range j.seats {
		if trouble := s.trouble(); trouble != "" && len(hints) < workersNamed {
			hints = append(hints, fmt.Sprintf("worker %s is left out, as %s", s.worker.name, trouble))
		}
	}
	id, age := j.oldestRunning(now)
	idle, measured := j.idleShare > idleShareToMention && j.outlook.Window != nil, j.durations.samples > 0
	switch {
	case measured && age > j.durations.unusual(): // idle slots then wait for it, and not for a setting
		if age > overdueAge {
			hints = append(hints, j.hangHint(id, age, "far longer than the others"))
		}
	case idle && !measured && age > overdueAge:
		hints = append(hints, j.hangHint(id, age, "and none has succeeded yet"), "otherwise "+j.idleHint())
	case idle:
		hints = append(hints, j.idleHint())
	}
	return strings.Join(hints, "; ")
}

// oldestRunning returns the evaluation that has been awaited longest. Its age is 0 if there is none.
func (j *Job) oldestRunning(now time.Time) (id int64, age time.Duration) {
	for _, t := range j.tasks {
		if ran := now.Sub(t.started); ran > age {
			if i := slices.IndexFunc(t.candidates, (*candidate).awaited); i >= 0 {
				id, age = t.first+int64(i), ran
			}
		}
	}
	return id, age
}

func (j *Job) hangHint(id int64, age time.Duration, comparison string) string {
	remedy := "stop the job, set `objective.timeout` and resume it"
	if timeout := j.spec.GetObjective().GetTimeout().AsDuration(); timeout > 0 {
		remedy = fmt.Sprintf("`objective.timeout` ends it at %v", timeout)
	}
	return fmt.Sprintf("evaluation %d has run for %v, %s; if it hangs, %s", id, age.Round(time.Second), comparison, remedy)
}

// sampleIdleness tracks the share of slots that j's schedule leaves idle. Quick
// evaluations are left out: they wait for messages, which no setting changes.
func (j *Job) sampleIdleness() {
	share := 0.0
	if j.outlook.Dry && j.outlook.Window != nil && j.heard == j.digested && j.head() == nil && (j.pace.mean == 0 || j.pace.mean > taskSeconds) {
		free := j.freeSlots(everything)
		share = float64(max(0, free-j.narrowedBy())) / float64(max(1, free+len(j.tasks)))
	}
	j.idleShare += (share - j.idleShare) / 8
}

// narrowedBy is how much of its default window auto leaves unused, as it does for a descent.
func (j *Job) narrowedBy() int {
	window := j.outlook.Window
	if !window.Steady || window.Setting > 0 {
		return 0
	}
	oldest := j.lastID + 1
	for id := range j.open {
		oldest = min(oldest, id)
	}
	return max(0, window.Size-int(j.lastID+1-oldest))
}

func (j *Job) idleHint() string {
	if !j.outlook.Window.Steady {
		return "slots are idle, as ide and sde wait for each batch: add `islands`, or use `algorithm: auto` with `schedule: async`"
	}
	window, slots := j.outlook.Window.Size, j.slots((*seat).usable)
	command := func(setting any) string { return fmt.Sprintf("`atoll resume %s --concurrency %v`", j.id, setting) }
	switch {
	case min(slots, j.outlook.Window.Widest) > window:
		return fmt.Sprintf("slots are idle, as the concurrency is %d: raise it with %s", window, command("slots"))
	case window < slots:
		return fmt.Sprintf("slots are idle, as more than %d at once would leave the search too few rounds: "+
			"raise its budget, or fill them all the same with %s", window, command(slots))
	case j.spec.GetAsync():
		return "slots are idle, as the search waits for results"
	}
	return fmt.Sprintf("slots are idle, as `schedule: ordered` waits for slow evaluations: let others run ahead with %s, "+
		"or start a job with `schedule: async`", command(2*window))
}
