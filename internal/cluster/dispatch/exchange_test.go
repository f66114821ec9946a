package dispatch_test

import (
	"slices"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func (w *world) thinksFor(d time.Duration) { w.think = func() time.Duration { return d } }

func TestWhatWorkersBringBackDuringAReplayIsKeptThroughAnotherRestart(t *testing.T) {
	for _, s := range []*atollv1.JobSpec{job("sde", 30), staged(job("sde", 30))} {
		w := newWorld(t, 1)
		w.addWorker(2, taking(10*time.Second))
		cutOff := w.addWorker(3, taking(7*time.Second))
		w.submit("job", s)
		w.runFor(19 * time.Second)
		w.thinksFor(time.Minute)
		for range 2 {
			w.restart(time.Second)
			w.runFor(20 * time.Second)
			cutOff.cutOff(0, time.Second)
			if got := w.status("job"); !got.GetReplaying() {
				t.Errorf("got %v", got)
			}
		}
		w.thinksFor(0)
		if got := w.finish("job"); got.GetReplaying() || int(got.GetEvaluations()) != len(w.runs()) {
			t.Errorf("got %v", got)
		}
		wantRuns(t, w, once)
	}
}

func TestAResultIsHeldUntilItsStudyHasRecordedIt(t *testing.T) {
	w := newWorld(t, 1)
	worker := w.addWorker(1)
	w.submit("job", job("sde", 5))
	w.runFor(500 * time.Millisecond)
	w.thinksFor(time.Minute)
	w.runFor(30 * time.Second)
	if len(worker.finished) != 5 {
		t.Errorf("the worker holds %d results", len(worker.finished))
	}
	w.thinksFor(0)
	w.restart(0)
	w.finish("job")
	wantRuns(t, w, once)
}

// Each of its results leaves the quick job with nothing to run until its study has stepped.
func TestAQuickJobKeepsItsSlotBesideOneOfSlowRuns(t *testing.T) {
	for _, async := range []bool{false, true} {
		w := newWorld(t, 1)
		w.thinksFor(time.Millisecond)
		w.addWorker(2, func(s *simWorker) {
			s.takes = func(int64) time.Duration {
				if s.running[len(s.running)-1].message.GetJob() == "job" {
					return 10 * time.Millisecond
				}
				return time.Hour
			}
		})
		s := job("auto", 100)
		s.Concurrency, s.Async = 1, async
		w.submit("job", s)
		w.runFor(5 * time.Millisecond)
		w.submit("slow", job("sde", 100))
		if got := w.finish("job"); got.GetSeconds() > 2 || w.status("slow").GetBusy() == 0 {
			t.Errorf("async %v: the quick job took %v s beside %v", async, got.GetSeconds(), w.status("slow"))
		}
	}
}

func TestASlowStudyLeavesItsSlotToOthersMeanwhile(t *testing.T) {
	w := newWorld(t, 1)
	w.addWorker(1, taking(10*time.Millisecond))
	w.submit("job", job("sde", 100))
	heavy := job("auto", 100)
	heavy.Concurrency = 1
	w.submit("heavy", heavy)
	w.runFor(100 * time.Millisecond)
	w.thinksFor(time.Second)
	w.runFor(2 * time.Second)
	if got := w.workers[0].busy; got < time.Second {
		t.Errorf("the slot was busy for %v", got)
	}
}

func TestFixedPointsFillAllSlots(t *testing.T) {
	w, s := newWorld(t, 1), job("auto", 0)
	s.Study, s.Stop = []*atollv1.Stage{sample(600)}, nil
	w.addWorker(300, taking(time.Minute))
	w.submit("job", s)
	if got := w.finish("job"); got.GetSeconds() > 121 || got.GetEvaluations() != 600 || got.GetHint() != "" {
		t.Errorf("got %v", got)
	}
}

func TestTheTimeLimitIsTheSearchsAlone(t *testing.T) {
	w, s := newWorld(t, 1), job("sde", 0)
	s.Study, s.Stop.Time = []*atollv1.Stage{sample(30), optimize, sample(20)}, durationpb.New(10500*time.Millisecond)
	w.addWorker(1)
	w.submit("job", s)
	w.runFor(35500 * time.Millisecond)
	w.restart(0)
	got := w.finish("job")
	if search := got.GetStages()[1]; search.GetStopReason() != "time" || search.GetEvaluations() < 10 || search.GetEvaluations() > 11 ||
		got.GetStopReason() != "complete" || int(got.GetEvaluations()) != len(w.evaluations()) || got.GetEvaluations() != 50+search.GetEvaluations() {
		t.Errorf("got %v", got)
	}
}

func TestAStudyGoesOnWhereverItsSearchDiverges(t *testing.T) {
	for seconds := 10; seconds < 110; seconds += 20 {
		w := newWorld(t, 1)
		w.addWorker(1)
		s := job("sde", 50)
		s.Study = []*atollv1.Stage{sample(25), optimize, sample(35)}
		w.submit("job", s)
		w.runFor(time.Duration(seconds)*time.Second + 500*time.Millisecond)
		before, kept := w.status("job").GetBest(), w.evaluations()
		w.diverge(time.Second)
		got := w.finish("job")
		if got.GetEvaluations() != 110 || !slices.Equal(w.evaluations()[:len(kept)], kept) || got.GetBest().GetValue() > before.GetValue() ||
			got.GetBest().GetValue() != bowl(got.GetBest().GetX()) || got.GetBest().GetEvaluation() == 0 {
			t.Fatalf("after %d s: got %v", seconds, got)
		}
		wantRuns(t, w, once)
		w.restore("job")
		if again := w.finish("job"); !proto.Equal(answer(again), answer(got)) {
			t.Errorf("after %d s: a replay gave %v, not %v", seconds, again, got)
		}
	}
}
