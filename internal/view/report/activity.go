package report

import (
	"math"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const (
	activitySlices = 256
	maxWorkers     = 2000 // later ones are lumped together
	otherWorkers   = "(other workers)"
)

// activity keeps what each worker did in each slice of time. A slice is 1<<shift
// microseconds, counted from the epoch, and doubles whenever the job outgrows
// them. Slice n is kept at n modulo activitySlices, so the start may move back.
type activity struct {
	shift      int
	start, end int64 // in Unix microseconds; end is inclusive
	workers    map[string]*workerActivity
}

type workerActivity struct {
	name          string
	start         int64
	count, failed int64
	micros        int64
	slices        [activitySlices]timeSlice
}

type timeSlice struct {
	micros int64 // summed over slots
	failed bool
}

func (s *timeSlice) merge(other timeSlice) {
	s.micros += other.micros
	s.failed = s.failed || other.failed
}

func (w *workerActivity) slice(n int64) *timeSlice { return &w.slices[n&(activitySlices-1)] }

func (a *activity) add(batch *atollv1.Evaluations) *workerActivity {
	start, micros := batch.GetStartedMicros(), wholeMicros(batch.GetSeconds())
	end := start + micros - 1
	a.cover(start, end)
	w := a.worker(batch.GetWorker(), start)
	w.start = min(w.start, start)
	w.count += int64(len(batch.GetIslands()))
	w.micros += micros
	for n := start >> a.shift; n <= end>>a.shift; n++ {
		w.slice(n).micros += min(end+1, (n+1)<<a.shift) - max(start, n<<a.shift)
	}
	return w
}

func (a *activity) addFailure(w *workerActivity, e *evaluation.Evaluation) {
	w.failed++
	start := min(max(e.StartedMicros, a.start), a.end)
	end := min(start+wholeMicros(e.Seconds)-1, a.end)
	for n := start >> a.shift; n <= end>>a.shift; n++ {
		w.slice(n).failed = true
	}
}

// wholeMicros is at least 1, whatever time a worker claims.
func wholeMicros(seconds float64) int64 {
	if seconds > 1e-6 && seconds < 1e9 {
		return int64(math.Round(seconds * 1e6))
	}
	return 1
}

func (a *activity) worker(name string, start int64) *workerActivity {
	if a.workers[name] == nil && len(a.workers) >= maxWorkers {
		name = otherWorkers
	}
	if a.workers[name] == nil {
		a.workers[name] = &workerActivity{name: name, start: start}
	}
	return a.workers[name]
}

// cover widens the slices until they span this time too.
func (a *activity) cover(start, end int64) {
	if len(a.workers) > 0 {
		start, end = min(start, a.start), max(end, a.end)
	}
	for ; end>>a.shift-start>>a.shift >= activitySlices; a.shift++ {
		for _, w := range a.workers {
			old := *w
			clear(w.slices[:])
			for n := a.start >> a.shift; n <= a.end>>a.shift; n++ {
				w.slice(n >> 1).merge(*old.slice(n))
			}
		}
	}
	a.start, a.end = start, end
}
