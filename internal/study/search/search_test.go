package search_test

import (
	"slices"
	"testing"

	"github.com/atoll-opt/atoll/internal/study/search"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestRunsThatConfirmAreMarkedAndOnlyAWarmStartIsDoubted(t *testing.T) {
	const first, budget = 11, 20
	job := &atollv1.JobSpec{Variables: []*atollv1.Variable{{Name: "x", Min: -1, Max: 1}}, Confirm: true}
	for earlierID, want := range map[int64][]int64{0: {first, first + budget - 1}, 7: {first + budget - 1}} {
		from := []*atollv1.Point{{X: []float64{0.5}, Values: []float64{3}, Evaluation: earlierID}}
		stage, err := search.Open(job, search.Start{First: first, From: from, Stop: &atollv1.Stop{Evaluations: budget}})
		if err != nil {
			t.Fatal(err)
		}
		var marked []int64
		for stage.Stopped() == "" {
			id, x := stage.Ask(1).At(0)
			e := &atollv1.Evaluations{First: id, Islands: []int32{0}}
			stage.Describe(e)
			if slices.Contains(e.GetConfirms(), true) {
				marked = append(marked, id)
			}
			if err := stage.Tell(id, x, []float64{x[0] * x[0]}); err != nil {
				t.Fatal(err)
			}
		}
		best := stage.Findings(0).Best
		stale := best.GetStaleWarmStart().GetEvaluation() == first
		if !slices.Equal(marked, want) || best.GetConfirmation().GetEvaluation() != first+budget-1 || stale != (earlierID == 0) {
			t.Errorf("from evaluation %d it marked %v, want %v, and found %v", earlierID, marked, want, best)
		}
	}
}
