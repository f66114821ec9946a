package dispatch_test

import (
	"slices"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/internal/job/spec"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func following(algorithm string, evaluations int64) *atollv1.JobSpec {
	s := job(algorithm, evaluations)
	s.FollowSlots = true
	return s
}

// setConcurrency resumes the running job with another concurrency.
func (w *world) setConcurrency(next *atollv1.JobSpec) {
	stored := w.jobs["job"]
	stored.spec = proto.CloneOf(stored.spec)
	spec.TakeConcurrency(stored.spec, next)
	w.core.Amend(stored.live, stored.spec, w.now)
}

func (w *world) wantBusy(slots int32) {
	w.t.Helper()
	if got := w.status("job"); got.GetConcurrency() != slots || got.GetBusy() != slots {
		w.t.Errorf("want %d slots busy, got %v", slots, got)
	}
}

// wantExactReplay restores the ended job, which would get a note if its search asked for other points.
func (w *world) wantExactReplay() {
	w.t.Helper()
	got := w.finish("job")
	w.restore("job")
	again := w.finish("job")
	if !proto.Equal(answer(again), answer(got)) || len(answer(got).GetNotes()) > 0 ||
		again.GetConcurrency() != got.GetConcurrency() || again.GetUnrepeatable() != got.GetUnrepeatable() {
		w.t.Fatalf("a replay of %v gave %v", got, again)
	}
}

func TestEqualRunTimesKeep256SlotsBusy(t *testing.T) {
	t.Parallel()
	w := newWorld(t, 1)
	w.submit("job", following("auto", 5000))
	for i := range 32 { // as the tasks of a Slurm array start
		w.after(time.Duration(i)*100*time.Millisecond, func() { w.addWorker(8, taking(time.Minute)) })
	}
	status := w.finish("job")
	share := w.busyShare(256, status)
	if t.Logf("%d evaluations kept %.1f%% busy", status.GetEvaluations(), 100*share); share < 0.9 || status.GetEvaluations() != 5000 {
		t.Fail()
	}
}

func TestTheConcurrencyFollowsWorkersAsTheyComeAndGo(t *testing.T) {
	w := newWorld(t, 1)
	w.submit("job", following("auto", 700))
	w.addWorker(4)
	w.runFor(2500 * time.Millisecond)
	w.wantBusy(4)
	second := w.addWorker(12)
	w.runFor(3 * time.Second)
	w.wantBusy(16)
	second.kill(0)
	w.runFor(35 * time.Second)
	w.wantBusy(4)
	w.addWorker(1000)
	w.runFor(4 * time.Second)
	status := w.status("job")
	if wantText(t, status.GetHint(), "too few rounds", "--concurrency 1004"); status.GetConcurrency() > 700/10 {
		t.Errorf("the concurrency is %d", status.GetConcurrency())
	}
	wantText(t, status.GetUnrepeatable(), "concurrency changed")
	w.wantExactReplay()
}

func TestSlotsThatStayGiveTheRunOfTheirNumber(t *testing.T) {
	for _, algorithm := range []string{"auto", "sde"} {
		w := newWorld(t, 1)
		w.submit("job", following(algorithm, 150))
		w.runFor(time.Minute)
		worker := w.addWorker(6)
		w.runFor(5 * time.Second)
		worker.cutOff(0, 5*time.Second)
		w.runFor(10 * time.Second)
		w.restart(time.Second)
		got := w.finish("job")

		fixed, s := newWorld(t, 2), job(algorithm, 150)
		s.Concurrency = got.GetConcurrency()
		fixed.addWorker(1)
		fixed.submit("job", s)
		if fixed.finish("job"); got.GetUnrepeatable() != "" || !slices.Equal(w.evaluations(), fixed.evaluations()) {
			t.Errorf("%s: concurrency %d does not repeat %v", algorithm, s.GetConcurrency(), got)
		}
	}
}

func TestAResumeChangesTheConcurrencyOfARunningJob(t *testing.T) {
	w, s := newWorld(t, 1), job("auto", 400)
	s.Concurrency = 3
	w.addWorker(10)
	w.submit("job", s)
	w.runFor(2500 * time.Millisecond)
	w.wantBusy(3)
	w.setConcurrency(&atollv1.JobSpec{FollowSlots: true})
	w.runFor(2 * time.Second)
	w.wantBusy(10)
	w.setConcurrency(&atollv1.JobSpec{Concurrency: 5})
	w.restart(0) // before the change is in the journal
	w.runFor(4 * time.Second)
	w.wantBusy(5)
	w.setConcurrency(&atollv1.JobSpec{})
	w.wantExactReplay()
}

// Following the slots has no one answer, but no schedule may lose or double an evaluation, or break its replay.
func TestAChangingConcurrencyReplaysExactlyThroughFaults(t *testing.T) {
	t.Parallel()
	varied := 0
	for seed := range uint64(24) {
		s := following("auto", 150)
		if s.Async = seed%2 == 1; seed%3 == 0 {
			s.Islands = &atollv1.Islands{Algorithms: []*atollv1.Algorithm{{Name: "auto"}, {Name: "auto"}, {Name: "sde", Population: 6}}}
		}
		w := stormyWorld(t, seed, s)
		w.wantEachEvaluationOnce(150)
		if w.wantExactReplay(); !s.Async && w.jobs["job"].status.GetUnrepeatable() != "" {
			varied++
		}
	}
	if varied < 6 {
		t.Errorf("the concurrency changed in only %d ordered runs", varied)
	}
}

func TestNoHintWhileAutoNarrowsItsOwnWindow(t *testing.T) {
	w := newWorld(t, 1)
	w.addWorker(8)
	w.submit("job", job("auto", 2000))
	narrowed := 0
	for range 60 {
		w.runFor(time.Second + time.Millisecond)
		status := w.status("job")
		if status.GetBusy() <= 4 {
			narrowed++
		}
		if status.GetHint() != "" {
			t.Fatalf("got %v", status)
		}
	}
	if narrowed < 5 {
		t.Errorf("the window was narrow for only %d s", narrowed)
	}
}
