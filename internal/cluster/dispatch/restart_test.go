package dispatch_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// diverge restarts the coordinator with a search that asks for other points, as a later release might.
func (w *world) diverge(downFor time.Duration) {
	w.commit()
	w.jobs["job"].spec.Variables[0].Start = new(w.random.Float64())
	w.restart(downFor)
}

func TestADivergedSearchKeepsItsStopRules(t *testing.T) {
	for reason, stop := range map[string]*atollv1.Stop{"generations": {Generations: 10}, "stall": {Stall: 100}} {
		for _, async := range []bool{false, true} {
			w := newWorld(t, 1)
			w.addWorker(1, func(s *simWorker) { s.value = func([]float64) float64 { return 1 } })
			s := job("sde", 0)
			s.Stop, s.Async, s.Algorithm.Population, s.Objective.NoCache = stop, async, 10, true
			w.submit("job", s)
			for range 2 {
				w.runFor(35 * time.Second)
				w.diverge(0)
			}
			w.runFor(5 * time.Second)
			w.restart(0)
			// Undisturbed, it would take 110 evaluations, or 101. Each restart loses a part of a generation.
			got := w.finish("job")
			if got.GetStopReason() != reason || got.GetEvaluations() < 101 || got.GetEvaluations() > 130 || got.GetBest().GetEvaluation() != 1 ||
				reason == "generations" && got.GetGenerations() != 10 || reason == "stall" && got.GetEvaluations() > 103 {
				t.Errorf("async %v: got %v", async, got)
			}
		}
	}
}

func TestADivergedSearchKeepsWhatWorkersHold(t *testing.T) {
	for seed := range uint64(40) {
		w := newWorld(t, seed)
		w.addWorker(2, taking(3*time.Second))
		w.addWorker(2, taking(20*time.Second)) // still running when the coordinator is back
		s := job([]string{"auto", "sde"}[seed%2], 60)
		s.Async = seed%4 < 2
		w.submit("job", s)
		w.runFor(time.Duration(1+w.random.IntN(20)) * time.Second)
		var held []int64
		before := w.runs()
		for _, worker := range w.workers {
			for _, task := range worker.running {
				held = append(held, task.message.GetFirst())
			}
		}
		w.diverge(4 * time.Second)
		w.runFor(25 * time.Second)
		w.restart(0)
		got, evaluations := w.finish("job"), w.evaluations()
		if got.GetEvaluations() != 60 || len(evaluations) != 60 || len(got.GetNotes()) != 1 {
			t.Fatalf("seed %d: %d evaluations stored for %v", seed, len(evaluations), got)
		}
		for _, id := range held {
			if w.runs()[id] != before[id] || !slices.ContainsFunc(evaluations, func(line string) bool { return strings.HasPrefix(line, fmt.Sprintf("%06d ", id)) }) {
				t.Errorf("seed %d: evaluation %d ran %d times, or was not kept", seed, id, w.runs()[id])
			}
		}
		w.restore("job")
		if again := w.finish("job"); !proto.Equal(answer(again), answer(got)) {
			t.Errorf("seed %d: a replay gave %v, not %v", seed, again, got)
		}
	}
}

func TestAHeldResultCountsOnlyWithTheVectorThatWasAsked(t *testing.T) {
	for _, honest := range []bool{true, false} {
		w := newWorld(t, 1)
		worker := w.addWorker(1, func(s *simWorker) { s.value = func([]float64) float64 { return -1 } })
		w.submit("job", job("sde", 1))
		w.runFor(500 * time.Millisecond)
		w.diverge(2 * time.Second)
		w.runFor(time.Second)
		if worker.value = bowl; !honest {
			worker.finished[0].message.X = []float64{0, 0, 0}
		}
		if best := w.finish("job").GetBest(); (best.GetValue() == -1) != honest || honest && best.GetEvaluation() != 1 {
			t.Errorf("honest %v: got %v", honest, best)
		}
	}
}
