package dispatch_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/atoll-opt/atoll/internal/job/state"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func wantRuns(t *testing.T, w *world, times func(id int64) int) {
	t.Helper()
	for id, got := range w.runs() {
		if got != times(id) {
			t.Errorf("evaluation %d ran %d times, want %d", id, got, times(id))
		}
	}
}

func once(int64) int { return 1 }

func wantText(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("%q does not mention %q", got, part)
		}
	}
}

func TestARestartRepeatsNothingThatWorkersHold(t *testing.T) {
	w := newWorld(t, 1)
	w.addWorker(2, taking(10*time.Second))
	w.addWorker(3, taking(7*time.Second))
	w.submit("job", job("sde", 30))
	w.runFor(5 * time.Second)
	w.restart(3 * time.Second) // one worker finishes meanwhile, and the other is still running
	w.finish("job")
	wantRuns(t, w, once)
}

func TestARestartWaitsOnlyBrieflyForADeadWorker(t *testing.T) {
	w := newWorld(t, 1)
	doomed, survivor := w.addWorker(1), w.addWorker(1)
	w.submit("job", job("sde", 30))
	w.runFor(1500 * time.Millisecond)
	w.restart(0)
	doomed.kill(0)
	before := len(survivor.started)
	if w.runFor(4 * time.Second); len(survivor.started) == before {
		t.Error("the survivor got no work")
	}
}

func TestAnEvaluationMayTakeDays(t *testing.T) {
	w := newWorld(t, 1)
	w.addWorker(4, taking(30*time.Hour))
	w.submit("job", job("sde", 2))
	if got := w.finish("job"); got.GetFailed() != 0 {
		t.Errorf("got %v", got)
	}
	wantRuns(t, w, once)
}

func TestAnOverdueEvaluationIsDuplicatedAndTheLoserCancelled(t *testing.T) {
	w := newWorld(t, 1)
	hung := w.addWorker(1, taking(time.Hour))
	w.addWorker(1, taking(10*time.Millisecond))
	w.runFor(time.Second)
	s := job("sde", 20)
	w.submit("job", s)
	w.runFor(5 * time.Second)
	wantRuns(t, w, once)
	if seconds := w.finish("job").GetSeconds(); seconds > 10 || hung.cancelled != 1 {
		t.Errorf("the job took %v s, and %d tasks were cancelled", seconds, hung.cancelled)
	}
}

func TestSlowEvaluationsAmongQuickOnesAreLeftAlone(t *testing.T) {
	w := newWorld(t, 1)
	worker := w.addWorker(8, func(s *simWorker) {
		s.takes = func(id int64) time.Duration {
			if id%25 == 0 {
				return 5 * time.Second
			}
			return 10 * time.Millisecond
		}
	})
	w.submit("job", job("sde", 200))
	if got := w.finish("job"); got.GetFailed() != 0 || worker.cancelled != 0 {
		t.Errorf("%d failed, %d cancelled", got.GetFailed(), worker.cancelled)
	}
	wantRuns(t, w, once)
}

func TestAFailureIsTriedOnceOnAnotherWorker(t *testing.T) {
	for workers, tries := range map[int]int{1: 1, 3: 2} {
		w := newWorld(t, 1)
		for range workers {
			w.addWorker(2, failingInACorner)
		}
		w.runFor(time.Second)
		w.submit("job", job("sde", 100))
		status, evaluations := w.finish("job"), w.evaluations()
		if status.GetFailed() == 0 || len(w.setAside) > 0 || status.GetFailures()[0].GetCount() != status.GetFailed() {
			t.Errorf("got %v, with %v set aside", status, w.setAside)
		}
		wantRuns(t, w, func(id int64) int {
			if strings.Contains(evaluations[id-1], "NaN") {
				return tries
			}
			return 1
		})
	}
}

func TestWorkersWithoutALicenceAreSetAsideAndChangeNothing(t *testing.T) {
	for _, async := range []bool{false, true} {
		w := newWorld(t, 1)
		w.addWorker(2, broken)
		w.addWorker(2, broken)
		w.addWorker(1)
		w.runFor(time.Second)
		s := job("auto", 60)
		s.Async, s.Concurrency = async, 20
		w.submit("job", s)
		if got := w.finish("job"); got.GetFailed() != 0 {
			t.Errorf("async %v: %d failures counted", async, got.GetFailed())
		}
		for i, worker := range w.core.Workers() {
			if aside := worker.GetState() == "set aside"; aside != (i < 2) {
				t.Errorf("async %v: got %v", async, worker)
			}
		}
		wantText(t, w.core.Workers()[0].GetDetail(), "no licence")
	}
}

func TestASimulatorThatFailsAtRandomSetsNoWorkerAside(t *testing.T) {
	w := newWorld(t, 1)
	for range 3 {
		w.addWorker(2, func(s *simWorker) {
			s.value = func(x []float64) float64 {
				if w.random.IntN(5) == 0 {
					return math.NaN()
				}
				return bowl(x)
			}
		})
	}
	w.submit("job", job("sde", 2000))
	if w.finish("job"); len(w.setAside) > 0 {
		t.Errorf("%v were set aside", w.setAside)
	}
}

func TestAFailureCountsWhenTheOtherWorkerLeaves(t *testing.T) {
	w := newWorld(t, 1)
	w.addWorker(1, failingInACorner)
	other := w.addWorker(1, taking(time.Hour))
	w.runFor(time.Second)
	w.submit("job", job("sde", 40))
	w.runFor(time.Minute)
	other.kill(0)
	if got := w.finish("job"); got.GetFailed() == 0 || got.GetEvaluations() != 40 {
		t.Errorf("got %v", got)
	}
}

func TestAJobWhoseEveryEvaluationFailsGivesUpAtFifty(t *testing.T) {
	w := newWorld(t, 1)
	worker := w.addWorker(8, broken)
	w.submit("job", job("sde", 1000))
	got := w.finish("job")
	if got.GetState() != atollv1.JobState_JOB_STATE_FAILED || got.GetFailed() != 50 || len(worker.started) != 50 {
		t.Errorf("%d runs gave %v", len(worker.started), got)
	}

	worker.value = bowl
	w.restore("job")
	if got := w.finish("job"); got.GetState() != atollv1.JobState_JOB_STATE_DONE || got.GetFailed() != 50 {
		t.Errorf("resumed once mended: %v", got)
	}
}

func TestACandidateThatTakesFiveWorkersDownFailsAlone(t *testing.T) {
	w := newWorld(t, 1)
	w.submit("job", job("sde", 40))
	deaths := 0
	var hire func()
	hire = func() {
		w.addWorker(8, func(s *simWorker) {
			s.takes = func(id int64) time.Duration { return time.Second + time.Duration(id)*time.Millisecond }
			s.fatal = func(id int64) bool {
				if id == 3 {
					deaths++
					w.after(time.Second, hire)
				}
				return id == 3
			}
		})
	}
	hire()
	got := w.finish("job")
	if got.GetFailed() != 1 || deaths != 5 || !strings.Contains(w.evaluations()[2], "NaN") {
		t.Fatalf("after %d deaths: %v", deaths, got)
	}
	wantText(t, got.GetFailures()[0].GetCause(), "5 workers")
}

func TestWorkersThatWereOnlyCutOffBlameNoCandidate(t *testing.T) {
	w := newWorld(t, 1)
	for range 6 {
		w.addWorker(1, taking(time.Hour))
	}
	w.submit("job", job("sde", 1))
	for range 3 {
		for _, worker := range w.workers {
			w.runFor(2 * time.Second)
			worker.cutOff(0, time.Second)
		}
	}
	if got := w.finish("job"); got.GetFailed() != 0 {
		t.Errorf("got %v", got)
	}
}

func TestJobsShareTheSlotsFairly(t *testing.T) {
	w := newWorld(t, 1)
	w.addWorker(12, func(s *simWorker) {
		s.takes = func(int64) time.Duration { return time.Second + time.Duration(w.random.Int64N(1e9)) }
	})
	ids := []string{"a", "b", "c"}
	for _, id := range ids {
		w.submit(id, job("sde", 1000))
		w.runFor(3 * time.Second)
	}
	for _, id := range ids {
		if busy := w.status(id).GetBusy(); busy != 4 {
			t.Errorf("job %s has %d of 12 slots", id, busy)
		}
	}
}

func TestCancellingAJobCancelsItsTasksAndFreesItsSlots(t *testing.T) {
	w := newWorld(t, 1)
	worker := w.addWorker(3, taking(time.Hour))
	w.submit("a", job("sde", 100))
	w.runFor(time.Second)
	w.submit("b", job("sde", 100))
	w.core.Cancel(w.jobs["a"].live, w.now)
	w.runFor(time.Second)
	if got := w.finish("a"); got.GetState() != atollv1.JobState_JOB_STATE_CANCELLED || worker.cancelled != 3 || w.status("b").GetBusy() != 3 {
		t.Errorf("%d tasks cancelled; a: %v; b: %v", worker.cancelled, got, w.status("b"))
	}
}

func TestAJobSaysWhatItWaitsFor(t *testing.T) {
	w := newWorld(t, 1)
	s := job("auto", 10)
	s.Objective.Version = "2"
	w.submit("job", s)
	wantText(t, w.status("job").GetWaiting(), `"model"`, `version "2"`)

	old := w.addWorker(1, func(s *simWorker) { s.version = "1" })
	w.runFor(time.Second)
	wantText(t, w.status("job").GetWaiting(), `w0 offers version "1"`)

	w.addWorker(1, func(s *simWorker) { s.version, s.refusal = "2", "other variables" })
	w.runFor(time.Second)
	wantText(t, w.status("job").GetWaiting(), "w1", "other variables")

	w.addWorker(1, func(s *simWorker) { s.version = "2" })
	if got := w.finish("job"); got.GetFailed() != 0 || len(old.started) > 0 {
		t.Errorf("got %v", got)
	}
}

func TestIdleSlotsNameTheSettingToChange(t *testing.T) {
	for concurrency, wantHint := range map[int32]bool{4: true, 64: false} {
		w := newWorld(t, 1)
		w.addWorker(16)
		s := job("auto", 5000)
		s.Concurrency = concurrency
		w.submit("job", s)
		w.runFor(10 * time.Second)
		if hint := w.status("job").GetHint(); strings.Contains(hint, "is 4: raise it with `atoll resume job --concurrency slots`") != wantHint || wantHint != (hint != "") {
			t.Errorf("concurrency %d: hint %q", concurrency, hint)
		}
	}
}

func TestTheFirstOfTimeAndEvaluationsEndsTheJob(t *testing.T) {
	for evaluations, want := range map[int64]string{5: "evaluations", 500: "time"} {
		w := newWorld(t, 1)
		s := job("sde", evaluations)
		s.Stop.Time = durationpb.New(20 * time.Second)
		w.submit("job", s)
		w.runFor(time.Hour) // waiting for a worker is not running
		w.addWorker(1)
		w.runFor(3 * time.Second)
		w.restart(time.Hour) // nor is this
		if got := w.finish("job"); got.GetStopReason() != want || got.GetSeconds() > 21 || want == "time" && got.GetEvaluations() < 15 {
			t.Errorf("want a stop by %s, got %v", want, got)
		}
	}
}

func TestRaisingTheBudgetContinuesTheSameRun(t *testing.T) {
	whole := newWorld(t, 1)
	whole.addWorker(4)
	whole.submit("job", job("ide", 90))
	want := answer(whole.finish("job"))

	w := newWorld(t, 1)
	w.addWorker(4)
	w.submit("job", job("ide", 23))
	w.finish("job")
	w.jobs["job"].spec = job("ide", 61)
	w.restore("job")
	w.runFor(2 * time.Second)
	w.core.Amend(w.jobs["job"].live, job("ide", 90), w.now)
	if got := answer(w.finish("job")); !proto.Equal(got, want) || !slices.Equal(w.evaluations(), whole.evaluations()) {
		t.Errorf("got %v, want %v", got, want)
	}
	wantRuns(t, w, once)
}

func TestAnotherSearchContinuesFromTheRecordAsAWarmStart(t *testing.T) {
	w := newWorld(t, 1)
	w.addWorker(4)
	w.submit("job", job("auto", 200))
	w.runFor(20 * time.Second)
	before, kept := w.jobs["job"].status, w.evaluations()
	w.jobs["job"].spec.Seed = proto.Uint64(2) // asks for other points, as a later release might
	w.restart(0)
	w.runFor(10 * time.Second)
	w.restart(0) // the new search replays in its turn
	got, evaluations := w.finish("job"), w.evaluations()
	if got.GetEvaluations() != 200 || len(slices.Compact(evaluations)) != 200 || !slices.Equal(evaluations[:len(kept)], kept) ||
		got.GetBest().GetValue() > before.GetBest().GetValue() || len(got.GetNotes()) != 1 {
		t.Fatalf("%d evaluations stored for %v", len(evaluations), got)
	}
	wantText(t, got.GetNotes()[0], "warm start")
}

func TestResultsOfTheWrongShapeChangeNothing(t *testing.T) {
	w := newWorld(t, 1)
	worker := w.addWorker(1, taking(time.Hour))
	w.submit("job", job("sde", 10))
	w.runFor(time.Second)
	task := worker.running[0].message.GetId()
	for want, result := range map[string]*atollv1.Result{
		"count must be":    {Task: task, Count: 2, Values: []float64{1, 2}},
		"need 1 values":    {Task: task, Count: 1, Values: []float64{1, 2}},
		"seconds must be":  {Task: task, Count: 1, Values: []float64{1}, Seconds: math.NaN()},
		"rising indexes":   {Task: task, Count: 1, Values: []float64{1}, Failures: []*atollv1.Failure{{Index: 1}}},
		"answers no task":  {Task: task + 1, Count: 1, Values: []float64{1}},
		"from 0 to 1, got": {Task: task, Count: -1},
	} {
		err := w.core.Result(worker.link.seen, result, w.now)
		if err == nil {
			t.Fatalf("%v was accepted", result)
		}
		wantText(t, err.Error(), want)
	}
	if got := w.status("job"); got.GetEvaluations() != 0 || got.GetBusy() != 1 {
		t.Errorf("got %v", got)
	}
}

func TestAWorkerCannotClaimACandidateThatItWasNotGiven(t *testing.T) {
	w := newWorld(t, 1)
	w.submit("job", job("sde", 10))
	w.addWorker(1, func(s *simWorker) {
		claim := &atollv1.Task{Id: 7, Job: "job", First: 1, Seeds: []uint64{12345}}
		s.finished = []*simTask{{message: claim, result: &atollv1.Result{Task: 7, Count: 1, Values: []float64{-1}}}}
	})
	if got := w.finish("job"); got.GetBest().GetValue() < 0 || state.Unfinished(got) {
		t.Errorf("got %v", got)
	}
}
