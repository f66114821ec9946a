package dispatch_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/atoll-opt/atoll/internal/cluster/wire"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestAStaleWorkerIsNamedWhileOthersServe(t *testing.T) {
	w := newWorld(t, 1)
	w.addWorker(1)
	for range 10 {
		w.addWorker(1, stale)
	}
	w.submit("job", job("sde", 20))
	w.runFor(5 * time.Second)
	wantText(t, w.status("job").GetHint(), "w1", "deck.inp")
	wantText(t, w.core.Workers()[10].GetDetail(), "deck.inp")
	got := w.finish("job")
	if wantText(t, strings.Join(got.GetNotes(), "\n"), "worker w1", "deck.inp"); len(got.GetNotes()) != 3 || got.GetBest().GetValue() < 0 {
		t.Errorf("got %v", got)
	}
}

func TestAWorkerThatLacksAFeatureGetsNoneOfTheJob(t *testing.T) {
	known := wire.Features
	defer func() { wire.Features = known }()
	w := newWorld(t, 1)
	old := w.addWorker(1)
	wire.Features = append(slices.Clone(known), wire.Feature{Name: "maximize", Side: wire.Worker, Needed: (*atollv1.JobSpec).GetMaximize})
	s := job("sde", 5)
	s.Maximize = true
	w.submit("job", s)
	w.runFor(time.Second)
	wantText(t, w.status("job").GetWaiting(), "w0", `lacks the feature "maximize"`)
	w.addWorker(1)
	if got := w.finish("job"); got.GetEvaluations() != 5 || len(old.started) > 0 {
		t.Errorf("after %d runs on the old worker: %v", len(old.started), got)
	}
}

func TestAFullDiskCostsNoBudgetAndFewTries(t *testing.T) {
	w := newWorld(t, 1)
	worker := w.addWorker(1, func(s *simWorker) { s.fullUntil = w.now.Add(time.Minute) })
	w.submit("job", job("sde", 20))
	w.runFor(30 * time.Second)
	wantText(t, w.status("job").GetWaiting(), "w0", "no space left")
	wantText(t, w.core.Workers()[0].GetDetail(), "no space left")
	w.runFor(40 * time.Second)
	if got := w.status("job"); got.GetWaiting()+got.GetHint() != "" || got.GetEvaluations() == 0 {
		t.Errorf("once there is room: %v", got)
	}
	if got := w.finish("job"); got.GetFailed() != 0 || len(got.GetNotes()) != 1 || worker.handedBack > 20 || len(w.setAside) > 0 {
		t.Errorf("%d tasks were handed back for %v", worker.handedBack, got)
	}
}

func TestAFailureDoesNotWaitForAWorkerWithAFullDisk(t *testing.T) {
	w := newWorld(t, 1)
	w.addWorker(1, failingInACorner)
	w.addWorker(4, func(s *simWorker) { s.fullUntil = w.now.Add(1000 * time.Hour) })
	w.submit("job", job("sde", 40))
	if got := w.finish("job"); got.GetFailed() == 0 || got.GetSeconds() > 60 {
		t.Errorf("got %v", got)
	}
}

func TestAPauseMakesNothingOverdueAndIsNoRunningTime(t *testing.T) {
	w := newWorld(t, 1)
	w.addWorker(16)
	w.submit("job", job("auto", 60))
	w.runFor(3100 * time.Millisecond)
	w.pause(time.Hour)
	if got := w.finish("job"); got.GetSeconds() > 100 {
		t.Errorf("got %v", got)
	}
	wantRuns(t, w, once)
}

func TestAHungEvaluationIsNamedAlsoAfterARestart(t *testing.T) {
	w := newWorld(t, 1)
	w.addWorker(4, func(s *simWorker) {
		s.takes = func(id int64) time.Duration {
			if id == 4 {
				return time.Hour
			}
			return time.Millisecond
		}
	})
	w.submit("job", job("auto", 400))
	for range 2 {
		w.runFor(20200 * time.Millisecond)
		hint := w.status("job").GetHint()
		if wantText(t, hint, "evaluation 4 has run for 20s", "`objective.timeout`"); strings.Contains(hint, "concurrency") {
			t.Errorf("got %q", hint)
		}
		w.restart(0)
	}
}

func TestASentJobGoesOnlyToWorkersThatAcceptJobs(t *testing.T) {
	w, s := newWorld(t, 1), job("sde", 20)
	s.Objective.Bundle = "1f"
	offering := w.addWorker(2)
	w.submit("job", s)
	w.runFor(time.Second)
	wantText(t, w.status("job").GetWaiting(), "--accept-jobs")
	accepting := w.addWorker(2, func(s *simWorker) { s.version, s.features = "another", []string{wire.SentJobs} })
	if w.finish("job"); len(offering.started) > 0 || len(accepting.started) != 20 {
		t.Errorf("the workers ran %v and %v", offering.started, accepting.started)
	}
}
