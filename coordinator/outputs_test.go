package coordinator_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/atoll-opt/atoll/coordinator"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
	"github.com/atoll-opt/atoll/worker"
)

func hasNote(job *atollv1.Job, text string) bool {
	return slices.ContainsFunc(job.GetNotes(), func(note string) bool { return strings.Contains(note, text) })
}

func TestAFitToManyObservationsIsStoredSmallAndKeepsItsIntervals(t *testing.T) {
	const observations = 100_000
	c := newCluster(t, coordinator.Network{})
	line := worker.ResidualFunc("model", func(_ context.Context, p worker.Point) ([]float64, error) {
		outputs := make([]float64, observations, observations+1)
		for i := range outputs {
			outputs[i] = p.X[0] - 1 + (p.X[1]-2)*float64(i)/observations + float64(i%2) - 0.5
		}
		return append(outputs, p.X[0]+p.X[1]), nil
	})
	c.addWorker(worker.Config{Objectives: []worker.Objective{line}}, nil)
	s := job("auto", 40)
	s.Residuals, s.Intervals, s.Recorded = observations, true, []string{"sum"}
	done := c.finish(c.submit(s))
	best := done.GetBest()
	if len(best.GetFit().GetCorrelations()) != 1 || best.GetRecorded()[0] != best.GetX()[0]+best.GetX()[1] {
		t.Fatalf("got %v", done)
	}
	for i, e := range best.GetFit().GetEstimates() {
		if truth := float64(1 + i); e.GetLow() > truth || e.GetHigh() < truth || e.GetHigh()-e.GetLow() > 0.03 {
			t.Errorf("variable %d: got %v", i, e)
		}
	}

	c.stop()
	c.start()
	if kept := c.finish(done.GetId()).GetBest(); !proto.Equal(kept, best) {
		t.Errorf("the store has %v, not %v", kept, best)
	}
	for residuals, width := range map[bool]int{false: 2, true: 2 + 2048} {
		e := must(must(c.ReadEvaluations(c.ctx, &atollv1.ReadEvaluationsRequest{Job: done.GetId(), Residuals: residuals})).Recv()).GetEvaluations()
		if n := len(e.GetIslands()); len(e.GetValues()) != n*width || proto.Size(e) > n*20_000 {
			t.Errorf("%d evaluations have %d values in %d bytes", n, len(e.GetValues()), proto.Size(e))
		}
	}
}

func noisyBowl(ctx context.Context, p worker.Point) (float64, error) {
	value, err := bowl(ctx, p)
	return value + rand.New(rand.NewPCG(p.Seed, 0)).NormFloat64(), err
}

func TestANoisyJobReportsAMeanOfRepeatsWithSeedsOfTheirOwn(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	c.addWorker(worker.Config{}, noisyBowl)
	s := job("auto", 400)
	s.Objective.Noisy = true
	done := c.finish(c.submit(s))
	best := done.GetBest()
	truth := math.Pow(best.GetX()[0]-1, 2) + math.Pow(best.GetX()[1], 2)
	if best.GetRepeats() < 16 || best.GetStandardError() < 0.1 || math.Abs(best.GetValue()-truth) > 4*best.GetStandardError() || len(done.GetNotes()) > 0 {
		t.Errorf("got %v, where the truth is %v", done, truth)
	}
}

func TestAJobSaysWhenOnePointGivesTwoValues(t *testing.T) {
	for noisy, f := range map[bool]function{false: bowl, true: noisyBowl} {
		c := startCluster(t, coordinator.Network{})
		c.addWorker(worker.Config{}, f)
		repeating, warm := job("sde", 30), job("sde", 1)
		repeating.Variables = []*atollv1.Variable{{Name: "a", Max: 2, Integer: true}, {Name: "b", Max: 2, Integer: true}}
		warm.WarmStart = &atollv1.WarmStart{Points: []*atollv1.Point{{X: []float64{1, 2}, Values: []float64{4}}}}
		warm.Variables[0].Start, warm.Variables[1].Start, warm.Algorithm.Name = new(1.0), new(2.0), "auto"
		for _, s := range []*atollv1.JobSpec{repeating, warm} {
			s.Objective.NoCache = true
			if done := c.finish(c.submit(s)); hasNote(done, "two different results") != noisy {
				t.Errorf("with noise %v, got %v", noisy, done)
			}
		}
	}
}

func TestAnAbandonedEvaluationKeepsItsSlotNumber(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	var mu sync.Mutex
	var slots []int
	release := make(chan struct{})
	defer close(release)
	c.addWorker(worker.Config{Slots: 1}, func(_ context.Context, p worker.Point) (float64, error) {
		mu.Lock()
		slots = append(slots, p.Slot)
		mu.Unlock()
		if p.Evaluation == 2 {
			<-release
		}
		return 0, nil
	})
	s := job("sde", 4)
	s.Objective.Timeout = durationpb.New(time.Second)
	c.finish(c.submit(s))
	mu.Lock()
	defer mu.Unlock()
	if !slices.Equal(slots, []int{0, 0, 1, 1}) {
		t.Errorf("got the slots %v", slots)
	}
}
