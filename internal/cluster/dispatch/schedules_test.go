package dispatch_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func variedJobs() []*atollv1.JobSpec {
	sde := job("sde", 130)
	sde.Algorithm.Population = 20
	islands := job("", 150)
	islands.Islands = &atollv1.Islands{Count: 3, Every: 2, Algorithms: []*atollv1.Algorithm{{Name: "auto"}, {Name: "ide"}, {Name: "sde", Population: 6}}}
	target := job("auto", 400)
	target.Stop.Target, target.Concurrency = proto.Float64(0.05), 12
	lattice := job("auto", 100) // meets the cache often
	for _, v := range lattice.Variables {
		v.Integer = true
	}
	seated := proto.CloneOf(target)
	seated.Objective.Seats = 2
	return []*atollv1.JobSpec{job("auto", 120), job("ide", 100), sde, islands, target, lattice, seated, staged(job("auto", 60)), staged(target), staged(lattice)}
}

var optimize = &atollv1.Stage{Kind: &atollv1.Stage_Optimize{Optimize: &atollv1.Optimize{}}}

func sample(n int64) *atollv1.Stage { return &atollv1.Stage{Kind: &atollv1.Stage_Sample{Sample: n}} }

// staged puts every other kind of stage around the search of s.
func staged(s *atollv1.JobSpec) *atollv1.JobSpec {
	rows := &atollv1.Rows{X: []float64{0, 0, 0, -4, 1, 1, 0, 0, 0, 1, 1, 7}}
	s = proto.CloneOf(s)
	s.Study = []*atollv1.Stage{
		{Kind: &atollv1.Stage_Points{Points: rows}}, sample(20), optimize, {Kind: &atollv1.Stage_Grid{Grid: &atollv1.Grid{Each: 3}}},
	}
	return s
}

func failingInACorner(s *simWorker) {
	s.value = func(x []float64) float64 {
		if x[0] < -3 {
			return math.NaN()
		}
		return bowl(x)
	}
}

// answer is all of a status that the seed fixes. That leaves out notes about workers.
func answer(status *atollv1.Job) *atollv1.Job {
	stages := proto.CloneOf(status).GetStages()
	for _, stage := range stages {
		stage.Began, stage.Ended = 0, 0
	}
	return &atollv1.Job{
		Stages: stages, Ranges: status.Ranges,
		State: status.State, StopReason: status.StopReason, Evaluations: status.Evaluations, Failed: status.Failed,
		Generations: status.Generations, Best: status.Best, Front: status.Front, FrontSize: status.FrontSize,
		Notes: slices.DeleteFunc(slices.Clone(status.Notes), func(note string) bool { return strings.HasPrefix(note, "worker ") }),
	}
}

func TestEveryFaultScheduleEndsAsTheCalmRunDoes(t *testing.T) {
	const schedules = 1200
	jobs := variedJobs()
	for kind, s := range jobs {
		t.Run(fmt.Sprint(kind), func(t *testing.T) {
			t.Parallel()
			wantTheCalmEnd(t, s, kind, schedules, len(jobs))
		})
	}
}

// wantTheCalmEnd runs s calmly, and then under the schedules from first up to limit.
func wantTheCalmEnd(t *testing.T, s *atollv1.JobSpec, first, limit, step int) *world {
	calm := newWorld(t, 0)
	calm.addWorker(1, failingInACorner, taking(10*time.Millisecond))
	calm.submit("job", s)
	want, wantEvaluations := answer(calm.finish("job")), calm.evaluations()
	for seed := first; seed < limit; seed += step {
		w := stormyWorld(t, uint64(seed), s)
		if got := answer(w.finish("job")); !proto.Equal(got, want) {
			t.Fatalf("schedule %d:\n got %v\nwant %v", seed, got, want)
		}
		if seats := int(s.GetObjective().GetSeats()); seats > 0 && w.mostAlive > seats {
			t.Fatalf("schedule %d: %d simulators were alive at once", seed, w.mostAlive)
		}
		if got := w.evaluations(); !slices.Equal(got, wantEvaluations) {
			t.Fatalf("schedule %d: the evaluations differ:\n got %v\nwant %v", seed, got, wantEvaluations)
		}
	}
	return calm
}

// Async has no one answer, but no schedule may lose or double an evaluation, or break its replay.
func TestAsyncKeepsEachEvaluationOnceThroughFaults(t *testing.T) {
	s := job("auto", 120)
	s.Async = true
	for seed := range uint64(100) {
		stormyWorld(t, seed, s).wantEachEvaluationOnce(120)
	}
}

func (w *world) wantEachEvaluationOnce(budget int) {
	w.t.Helper()
	status, evaluations := w.finish("job"), w.evaluations()
	if status.GetEvaluations() != int64(budget) || len(evaluations) != budget || len(answer(status).GetNotes()) > 0 {
		w.t.Fatalf("schedule %d: %d evaluations stored for %v", w.seed, len(evaluations), status)
	}
	for i, line := range evaluations {
		if want := fmt.Sprintf("%06d ", i+1); line[:len(want)] != want {
			w.t.Fatalf("schedule %d: evaluation %d is %s", w.seed, i+1, line)
		}
	}
}

// stormyWorld runs s under delays, slow steps and replays, duplicates, stragglers, broken links, dead workers, restarts,
// full scratch disks, outages under retry_on, pauses and workers with an older deck.
func stormyWorld(t *testing.T, seed uint64, s *atollv1.JobSpec) *world {
	w := newWorld(t, seed)
	upTo := func(d time.Duration) time.Duration { return time.Duration(w.random.Int64N(int64(d))) }
	// Quick evaluations travel in batches, and slow ones are running when faults strike.
	scale := []time.Duration{20 * time.Microsecond, time.Millisecond, 300 * time.Millisecond}[w.random.IntN(3)]
	w.delay, w.duplicate = func() time.Duration { return upTo(40 * time.Millisecond) }, 0.1
	w.think = func() time.Duration {
		if w.random.IntN(50) == 0 {
			return upTo(time.Second)
		}
		return upTo(time.Millisecond)
	}
	hire := func() {
		w.addWorker(1+w.random.IntN(4), failingInACorner, func(worker *simWorker) {
			worker.takes = func(int64) time.Duration {
				if w.random.IntN(100) == 0 {
					return upTo(20 * time.Second)
				}
				return time.Duration(float64(scale) * math.Exp(w.random.NormFloat64()))
			}
		})
	}
	for range 1 + w.random.IntN(3) {
		hire()
	}
	w.submit("job", s)

	var when time.Duration
	kills := 0
	for range 30 {
		when += upTo(time.Second)
		w.after(when, func() {
			victim := w.workers[w.random.IntN(len(w.workers))]
			switch fault := w.random.IntN(5); {
			case fault == 0:
				w.restart(upTo(time.Second))
			case fault == 1 && kills < 2: // with the cut-off ones, never the five that fail a candidate
				kills++
				victim.kill(upTo(3 * time.Second))
				w.after(upTo(time.Second), hire)
			case fault == 2 && w.random.IntN(3) == 0:
				w.retryUntil = w.now.Add(upTo(time.Minute))
			case fault == 2:
				victim.fullUntil = w.now.Add(upTo(5 * time.Second))
			case fault == 3 && w.random.IntN(2) == 0:
				w.pause(upTo(time.Hour))
			case fault == 3:
				w.addWorker(2, stale)
			default:
				victim.cutOff(upTo(2*time.Second), upTo(2*time.Second))
			}
		})
	}
	return w
}

func TestSlotsStayBusyUnderLogNormalTimes(t *testing.T) {
	for _, c := range []struct {
		async        bool
		concurrency  int32
		sigma, least float64
	}{{true, 0, 1, 0.95}, {false, 128, 0.5, 0.90}} {
		w := newWorld(t, 1)
		for range 4 {
			w.addWorker(8, func(s *simWorker) {
				s.takes = func(int64) time.Duration { return time.Duration(1e9 * math.Exp(c.sigma*w.random.NormFloat64())) }
			})
		}
		s := job("auto", 10_000)
		s.Async, s.Concurrency, s.Objective.NoCache = c.async, c.concurrency, true
		w.submit("job", s)
		share := w.busyShare(32, w.finish("job"))
		if t.Logf("%+v: %.1f%% busy", c, 100*share); share < c.least {
			t.Fail()
		}
	}
}

func (w *world) busyShare(slots float64, ended *atollv1.Job) float64 {
	var busy time.Duration
	for _, worker := range w.workers {
		busy += worker.busy
	}
	return busy.Seconds() / (slots * ended.GetSeconds())
}
