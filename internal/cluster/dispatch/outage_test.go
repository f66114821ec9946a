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

func (w *world) totalRuns() (n int) {
	for _, worker := range w.workers {
		n += len(worker.started)
	}
	return n
}

func (w *world) wantNoFailure(status *atollv1.Job, evaluations int) {
	w.t.Helper()
	lines := w.evaluations()
	if status.GetFailed() > 0 || len(status.GetFailures()) > 0 || int(status.GetEvaluations()) != evaluations || len(lines) != evaluations ||
		strings.Contains(strings.Join(lines, ""), "NaN") || len(w.setAside) > 0 {
		w.t.Fatalf("schedule %d: %d evaluations are stored for %v, with %v set aside", w.seed, len(lines), status, w.setAside)
	}
}

func TestAnOutageThatNoKeyNamesIsWaitedOutAndCostsNoBudget(t *testing.T) {
	async := job("auto", 300)
	async.Async = true
	for _, s := range []*atollv1.JobSpec{job("auto", 300), job("sde", 300), async, {Study: []*atollv1.Stage{sample(300)}}} {
		if s.Stop == nil {
			s.Variables, s.Objective = async.Variables, async.Objective
		}
		for _, workers := range []int{1, 3} {
			w := newWorld(t, 1)
			for range workers {
				w.addWorker(2)
			}
			w.submit("job", s)
			w.runFor(10 * time.Second)
			w.failUntil = w.now.Add(time.Hour)
			w.runFor(20 * time.Minute)
			w.restart(time.Second)
			w.runFor(20 * time.Minute)
			wantText(t, w.status("job").GetWaiting(), "outage", "no licence")
			got := w.finish("job")
			w.wantNoFailure(got, 300)
			if wantText(t, strings.Join(got.GetNotes(), ""), "retry_on"); w.totalRuns() > 300+200 || got.GetBest().GetValue() > 1 {
				t.Errorf("%d runs gave %v", w.totalRuns(), got)
			}
			w.restore("job")
			if again := w.finish("job"); !proto.Equal(answer(again), answer(got)) {
				t.Errorf("a replay gave %v, not %v", again, got)
			}
		}
	}
}

func TestNoScheduleLetsAnOutageSpendTheBudget(t *testing.T) {
	for seed := range uint64(30) {
		w := stormyWorld(t, seed, job("sde", 400))
		w.runUntil(func() bool { return w.jobs["job"].status.GetEvaluations() > w.jobs["job"].status.GetFailed() })
		w.failUntil = w.now.Add(time.Duration(5+w.random.IntN(20)) * time.Minute)
		got := w.finish("job")
		for _, line := range w.evaluations() {
			var x float64
			if _, err := fmt.Sscanf(line[len("000001 [0] ["):], "%g", &x); err != nil || strings.Contains(line, "NaN") && x >= -3 {
				t.Fatalf("schedule %d: %s is stored for %v", seed, line, got)
			}
		}
	}
}

func TestARegionThatFailsIsNoOutage(t *testing.T) {
	w := newWorld(t, 1)
	w.addWorker(4, func(s *simWorker) {
		s.value = func(x []float64) float64 {
			if x[0] > -4.5 {
				return math.NaN()
			}
			return bowl(x)
		}
	})
	s := job("auto", 0)
	s.Study = []*atollv1.Stage{{Kind: &atollv1.Stage_Grid{Grid: &atollv1.Grid{Each: 8}}}}
	w.submit("job", s)
	got := w.finish("job")
	if probes := w.totalRuns() - 512; got.GetFailed() != 448 || got.GetRetried() > 0 || len(got.GetNotes()) > 0 || probes == 0 || probes > 6 {
		t.Errorf("%d probes, for %v", probes, got)
	}
}

func TestALongOutageUnderRetryOnIsTriedEverMoreRarely(t *testing.T) {
	w := newWorld(t, 1)
	worker := w.addWorker(1)
	w.submit("job", job("sde", 20))
	w.runFor(5 * time.Second)
	w.retryUntil = w.now.Add(time.Hour)
	if got := w.finish("job"); worker.handedBack > 80 || got.GetFailed() > 0 || got.GetSeconds() > 3600+150 {
		t.Errorf("%d tries for %v", worker.handedBack, got)
	}
}

func TestFailedPointsRunAgainOnRequestInWhateverStage(t *testing.T) {
	for _, s := range []*atollv1.JobSpec{job("auto", 60), staged(job("sde", 60)), staged(frontJob("sde", 60))} {
		w := newWorld(t, 1)
		worker := w.addWorker(3, func(s *simWorker) {
			s.value = func(x []float64) float64 {
				if bowl(x) < 9 && x[0] != 0 || x[0] == -4 { // the best points, and a given row
					return math.NaN()
				}
				return bowl(x)
			}
		})
		w.submit("job", s)
		before := w.finish("job")
		worker.value, worker.started = bowl, nil
		w.jobs["job"].retry = true
		w.restore("job")
		w.runFor(500 * time.Millisecond)
		w.restart(0)
		got := w.finish("job")
		w.wantNoFailure(got, int(before.GetEvaluations()))
		if len(worker.started) != int(before.GetFailed()) || got.GetRetried() != before.GetFailed() || got.GetRetried() == 0 {
			t.Errorf("%d runs took %v to %v", len(worker.started), before, got)
		}
		best := fmt.Sprintf("%06d [0] %v", got.GetBest().GetEvaluation(), got.GetBest().GetX())
		if !slices.ContainsFunc(w.evaluations(), func(line string) bool { return strings.HasPrefix(line, best) }) ||
			got.GetFrontSize() == 0 && got.GetBest().GetValue() > before.GetBest().GetValue() {
			t.Errorf("the best went from %v to %v", before.GetBest(), got.GetBest())
		}
	}
}

func TestAWorkerStaysSetAsideThroughAReconnectionAndARestart(t *testing.T) {
	w := newWorld(t, 1)
	bad, sound := w.addWorker(2, broken), w.addWorker(1)
	w.runFor(time.Second)
	w.submit("job", job("sde", 80))
	w.runFor(20 * time.Second)
	sound.kill(0)
	before := len(bad.started)
	bad.cutOff(0, time.Second)
	w.runFor(10 * time.Second)
	w.restart(time.Second)
	w.runFor(10 * time.Second)
	bad.cutOff(0, time.Second)
	w.runFor(10 * time.Second)
	w.submit("later", job("sde", 5))
	w.runFor(10 * time.Second)
	if wantText(t, w.status("job").GetWaiting(), "w0", "no licence"); len(bad.started) != before || w.status("job").GetFailed() > 0 {
		t.Errorf("it began %d more runs of %v", len(bad.started)-before, w.status("job"))
	}
}

func TestCopiesKeepToSeatsAndConcurrencyAndCanBeTurnedOff(t *testing.T) {
	for name, c := range map[string]struct {
		set          func(*atollv1.JobSpec)
		alive, extra int
	}{
		"a copy":            {func(s *atollv1.JobSpec) { s.Objective.Seats = 2 }, 2, 1},
		"one seat":          {func(s *atollv1.JobSpec) { s.Objective.Seats = 1 }, 1, 0},
		"no copies":         {func(s *atollv1.JobSpec) { s.Objective.NoCopies = true }, 4, 0},
		"one at once":       {func(s *atollv1.JobSpec) { s.Concurrency, s.Algorithm = 1, nil }, 1, 0},
		"also in any stage": {func(s *atollv1.JobSpec) { s.Concurrency, s.Study = 1, []*atollv1.Stage{sample(10), optimize} }, 1, 0},
	} {
		w := newWorld(t, 1)
		for range 2 {
			w.addWorker(2, func(s *simWorker) {
				s.takes = func(id int64) time.Duration {
					if id == 14 {
						return time.Minute
					}
					return 100 * time.Millisecond
				}
			})
		}
		w.runFor(time.Second)
		s := job("sde", 30)
		c.set(s)
		w.submit("job", s)
		if got := w.finish("job"); w.mostAlive != c.alive || w.totalRuns() != int(got.GetEvaluations())+c.extra {
			t.Errorf("%s: %d were alive at once, and %d runs gave %v", name, w.mostAlive, w.totalRuns(), got)
		}
	}
}
