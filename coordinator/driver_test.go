package coordinator_test

import (
	"context"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/atoll-opt/atoll/coordinator"
	"github.com/atoll-opt/atoll/internal/atolltest"
	"github.com/atoll-opt/atoll/internal/job/journal"
	"github.com/atoll-opt/atoll/internal/study"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
	"github.com/atoll-opt/atoll/worker"
)

// meddled returns a job that is named after the test.
func meddled(t *testing.T, evaluations int64, m coordinator.Meddling) *atollv1.JobSpec {
	s := job("sde", evaluations)
	s.Name = t.Name()
	coordinator.Meddle.Store(s.Name, m)
	return s
}

// A latch stops those who pass it until it is opened.
type latch struct {
	reached, opened chan struct{}
	reach, open     func()
}

func newLatch(t *testing.T) *latch {
	l := &latch{reached: make(chan struct{}), opened: make(chan struct{})}
	l.reach, l.open = sync.OnceFunc(func() { close(l.reached) }), sync.OnceFunc(func() { close(l.opened) })
	context.AfterFunc(t.Context(), l.open)
	return l
}

func (l *latch) pass() {
	l.reach()
	<-l.opened
}

func (c *cluster) status(id string) *atollv1.Job {
	return must(c.GetJob(c.ctx, &atollv1.GetJobRequest{Job: id})).GetJob()
}

func (c *cluster) wantDone(id string, evaluations int64) {
	c.t.Helper()
	if got := c.finish(id); got.GetState() != atollv1.JobState_JOB_STATE_DONE || got.GetEvaluations() != evaluations {
		c.t.Fatalf("got %v", got)
	}
}

func TestAStudyThatIsStuckInAStepHoldsUpNothingElse(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	stuck := newLatch(t)
	heavy := meddled(t, 30, coordinator.Meddling{BeforeStep: func(in *study.Input) {
		if len(in.Results) > 0 {
			stuck.pass()
		}
	}})
	c.addWorker(worker.Config{Slots: 1}, bowl)
	id := c.submit(heavy)
	<-stuck.reached
	heavy.Stop.Evaluations = 40
	amended := make(chan *atollv1.Job)
	go func() {
		amended <- must(c.ResumeJob(c.ctx, &atollv1.ResumeJobRequest{Job: id, Spec: heavy})).GetJob()
	}()

	c.wantDone(c.submit(job("auto", 50)), 50)
	c.awaitWorkers(1)
	if got := c.status(id); got.GetState() != atollv1.JobState_JOB_STATE_RUNNING || got.GetEvaluations() != 0 {
		t.Errorf("got %v", got)
	}
	stuck.open()
	if got := <-amended; got.GetStop().GetEvaluations() != 40 {
		t.Errorf("got %v", got)
	}
	c.wantDone(id, 40)
}

func TestAStudyThatBreaksDownIsSetAsideWithItsResults(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	results := 0
	id := c.submit(meddled(t, 30, coordinator.Meddling{BeforeStep: func(in *study.Input) {
		if results += len(in.Results); results > 0 {
			in.Repeats = []*atollv1.Evaluations{{Islands: []int32{0}}} // it has no numbers, so reading it panics
		}
	}}))
	c.addWorker(worker.Config{Slots: 1}, bowl)
	got := c.finish(id)
	if got.GetStopReason() != "set_aside" || !strings.Contains(got.GetError(), "slice bounds out of range") ||
		got.GetEvaluations() == 0 || int64(len(c.evaluations(id))) != got.GetEvaluations() {
		t.Fatalf("got %v", got)
	}
	c.wantDone(c.submit(job("sde", 10)), 10)

	c.stop()
	coordinator.Meddle.Delete(t.Name())
	c.start()
	if again := c.status(id); again.GetError() != got.GetError() {
		t.Errorf("after a restart: %v", again)
	}
	must(c.ResumeJob(c.ctx, &atollv1.ResumeJobRequest{Job: id}))
	c.wantDone(id, 30)
}

// restartIntoReplay returns a job that the coordinator is replaying, once its worker is back with a result.
func restartIntoReplay(t *testing.T, c *cluster, replay func(study.Journal)) (id string, runs *atomic.Int64) {
	sixth, runs := newLatch(t), new(atomic.Int64)
	c.addWorker(worker.Config{Slots: 1}, func(ctx context.Context, p worker.Point) (float64, error) {
		if runs.Add(1) == 6 {
			sixth.pass()
		}
		return bowl(ctx, p)
	})
	id = c.submit(meddled(t, 20, coordinator.Meddling{}))
	<-sixth.reached
	atolltest.Eventually(t, "a result", func() bool { return c.status(id).GetEvaluations() > 0 })
	c.stop()
	sixth.open()
	coordinator.Meddle.Store(t.Name(), coordinator.Meddling{BeforeOpen: replay})
	c.start()
	c.wantDone(c.submit(job("sde", 10)), 10)
	if got := c.status(id); !got.GetReplaying() || got.GetState() != atollv1.JobState_JOB_STATE_RUNNING {
		t.Fatalf("got %v", got)
	}
	return id, runs
}

func TestARestartServesOtherJobsWhileOneIsReplayed(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	replay := newLatch(t)
	id, runs := restartIntoReplay(t, c, func(study.Journal) { replay.pass() })
	replay.open()
	if c.wantDone(id, 20); runs.Load() != 20+10 || c.status(id).GetReplaying() {
		t.Errorf("%d runs gave %v", runs.Load(), c.status(id))
	}
}

func TestAJobCanBeCancelledWhileItIsReplayed(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	id, _ := restartIntoReplay(t, c, func(entries study.Journal) {
		for err := error(nil); err == nil; { // as if it had no end
			err = entries(func(journal.Entry) error { return nil })
		}
	})
	if got := must(c.CancelJob(c.ctx, &atollv1.CancelJobRequest{Job: id})).GetJob(); got.GetReplaying() ||
		got.GetState() != atollv1.JobState_JOB_STATE_CANCELLED {
		t.Fatalf("got %v", got)
	}
	coordinator.Meddle.Delete(t.Name())
	must(c.ResumeJob(c.ctx, &atollv1.ResumeJobRequest{Job: id}))
	c.wantDone(id, 20)
}

func TestAStageCanBeAppendedButAnEndedSearchStaysEnded(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	c.addWorker(worker.Config{}, bowl)
	s := job("sde", 12)
	id := c.submit(s)
	c.wantDone(id, 12)
	before := c.evaluations(id)
	s.Study = []*atollv1.Stage{{Kind: &atollv1.Stage_Optimize{Optimize: &atollv1.Optimize{}}}, {Kind: &atollv1.Stage_Sample{Sample: 7}}}
	must(c.ResumeJob(c.ctx, &atollv1.ResumeJobRequest{Job: id, Spec: s}))
	if c.wantDone(id, 19); !slices.Equal(c.evaluations(id)[:12], before) || c.status(id).GetStopReason() != "complete" {
		t.Errorf("got %v", c.status(id))
	}
	s.Stop.Evaluations = 20
	if _, err := c.ResumeJob(c.ctx, &atollv1.ResumeJobRequest{Job: id, Spec: s}); err == nil || !strings.Contains(err.Error(), "its search has ended") {
		t.Errorf("got %v", err)
	}
}
