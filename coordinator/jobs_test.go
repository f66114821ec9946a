package coordinator_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/coordinator"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
	"github.com/atoll-opt/atoll/worker"
)

func wantStatus(t testing.TB, err error, code codes.Code, text string) {
	t.Helper()
	if status.Code(err) != code || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %v mentioning %q", err, code, text)
	}
}

func TestOneSeedGivesOneRunOnOneSlotOrEight(t *testing.T) {
	for _, algorithm := range []string{"auto", "ide", "sde"} {
		t.Run(algorithm, func(t *testing.T) {
			c := newCluster(t, coordinator.Network{})
			// The noise comes from the candidate's seed, and so must follow it too.
			noisy := func(ctx context.Context, p worker.Point) (float64, error) {
				time.Sleep(rand.N(time.Millisecond))
				value, err := bowl(ctx, p)
				return value + float64(p.Seed%1000)*1e-6, err
			}
			c.addWorker(worker.Config{Slots: 1}, noisy)
			alone := c.finish(c.submit(job(algorithm, 250)))
			c.addWorker(worker.Config{Slots: 7}, noisy)
			c.awaitWorkers(2)
			together := c.finish(c.submit(job(algorithm, 250)))
			if !proto.Equal(alone.GetBest(), together.GetBest()) || together.GetEvaluations() != 250 ||
				!slices.Equal(c.evaluations(alone.GetId()), c.evaluations(together.GetId())) {
				t.Errorf("one slot: %v\neight slots: %v", alone, together)
			}
		})
	}
}

func TestAJobWithoutASeedReportsTheOneDrawn(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	c.addWorker(worker.Config{}, bowl)
	s := job("auto", 40)
	s.Seed = nil
	first := c.finish(c.submit(s))
	s.Seed = proto.Uint64(first.GetSeed())
	if again := c.finish(c.submit(s)); !proto.Equal(first.GetBest(), again.GetBest()) {
		t.Errorf("got %v, then %v", first, again)
	}
}

func TestBatchesOfWideVectorsStayUnderTheMessageLimit(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	c.addWorker(worker.Config{Slots: 1}, func(_ context.Context, p worker.Point) (float64, error) { return p.X[0], nil })
	s := job("sde", 600)
	s.Algorithm.Population, s.Variables = 500, nil
	for i := range 5000 {
		s.Variables = append(s.Variables, &atollv1.Variable{Name: fmt.Sprint("x", i), Max: 1})
	}
	if got := c.finish(c.submit(s)); got.GetEvaluations() != 600 || got.GetFailed() != 0 {
		t.Errorf("%d evaluations, %d failed", got.GetEvaluations(), got.GetFailed())
	}
}

func TestCancelledJobResumesWithALargerBudget(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	var hold atomic.Bool
	held, released := make(chan struct{}), make(chan struct{})
	c.addWorker(worker.Config{Slots: 1}, func(ctx context.Context, p worker.Point) (float64, error) {
		if p.Evaluation == 30 && hold.Swap(false) {
			close(held)
			<-ctx.Done()
			close(released)
			return 0, ctx.Err()
		}
		return bowl(ctx, p)
	})
	want := c.finish(c.submit(job("ide", 100)))

	hold.Store(true)
	id := c.submit(job("ide", 60))
	<-held
	if got := must(c.CancelJob(c.ctx, &atollv1.CancelJobRequest{Job: "job"})).GetJob(); got.GetId() != id ||
		got.GetState() != atollv1.JobState_JOB_STATE_CANCELLED {
		t.Fatalf("got %v", got)
	}
	<-released
	must(c.ResumeJob(c.ctx, &atollv1.ResumeJobRequest{Job: id}))
	if got := c.finish(id); got.GetEvaluations() != 60 {
		t.Fatalf("got %v", got)
	}
	must(c.ResumeJob(c.ctx, &atollv1.ResumeJobRequest{Job: id, Spec: job("ide", 100)}))
	if got := c.finish(id); !proto.Equal(got.GetBest(), want.GetBest()) || !slices.Equal(c.evaluations(id), c.evaluations(want.GetId())) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestANewBudgetForARunningJobSurvivesARestart(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	id := c.submit(job("sde", 10))
	must(c.ResumeJob(c.ctx, &atollv1.ResumeJobRequest{Job: id, Spec: job("sde", 25)}))
	c.stop()
	c.start()
	c.addWorker(worker.Config{}, bowl)
	if got := c.finish(id); got.GetEvaluations() != 25 {
		t.Errorf("got %v", got)
	}
}

func TestResumingAChangedJobIsRefused(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	id := c.submit(job("auto", 10))
	changed := job("auto", 10)
	changed.Variables[1].Max = 6
	_, err := c.ResumeJob(c.ctx, &atollv1.ResumeJobRequest{Job: id, Spec: changed})
	wantStatus(t, err, codes.FailedPrecondition, `variable "b": max changed from 5 to 6`)
}

func TestBadRequestsAreRefused(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	for want, change := range map[string]func(*atollv1.JobSpec){
		"stop needs":     func(s *atollv1.JobSpec) { s.Stop = nil },
		"objective.name": func(s *atollv1.JobSpec) { s.Objective = nil },
		"population":     func(s *atollv1.JobSpec) { s.Algorithm.Population = 1 << 30 },
		"islands":        func(s *atollv1.JobSpec) { s.Islands = &atollv1.Islands{Count: 1 << 30} },
		"concurrency":    func(s *atollv1.JobSpec) { s.Concurrency = 1 << 30 },
		"warm": func(s *atollv1.JobSpec) {
			s.WarmStart = &atollv1.WarmStart{Points: []*atollv1.Point{{X: []float64{1}}}}
		},
		"control characters": func(s *atollv1.JobSpec) { s.Name = "a\x1b[2J" },
		"nonesuch":           func(s *atollv1.JobSpec) { s.Objective.Name = "builtin/nonesuch" },
	} {
		s := job("auto", 10)
		change(s)
		_, err := c.SubmitJob(c.ctx, &atollv1.SubmitJobRequest{Spec: s})
		wantStatus(t, err, codes.InvalidArgument, want)
	}
	_, err := c.SubmitJob(c.ctx, &atollv1.SubmitJobRequest{})
	wantStatus(t, err, codes.InvalidArgument, "name is missing")
	_, err = c.GetJob(c.ctx, &atollv1.GetJobRequest{Job: "' OR 1=1 --"})
	wantStatus(t, err, codes.NotFound, "no job")
}

func TestAWarmStartFromAnEarlierJob(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	second := worker.Func("model", bowl)
	second.Version = "2"
	c.addWorker(worker.Config{Objectives: []worker.Objective{worker.Func("model", bowl), second}}, nil)
	earlier := c.finish(c.submit(job("sde", 300)))

	s := job("sde", 1)
	slices.Reverse(s.Variables)
	s.WarmStart = &atollv1.WarmStart{Job: earlier.GetId()}
	got := c.finish(c.submit(s))
	if got.GetBest().GetValue() > earlier.GetBest().GetValue() || !strings.Contains(got.GetNotes()[0], "evaluations of job") {
		t.Errorf("got %v after %v", got, earlier)
	}

	// Another version's values may differ, so its best point is evaluated again.
	s.Objective.Version = "2"
	got = c.finish(c.submit(s))
	if best := got.GetBest(); best.GetEvaluation() != 1 || best.GetX()[1] != earlier.GetBest().GetX()[0] {
		t.Errorf("got %v after %v", got, earlier)
	}

	s.Variables[0].Name, s.Variables[1].Name = "c", "d"
	_, err := c.SubmitJob(c.ctx, &atollv1.SubmitJobRequest{Spec: s})
	wantStatus(t, err, codes.InvalidArgument, "none of this job's variables")
}
