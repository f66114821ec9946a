package cma

import (
	"testing"

	"github.com/atoll-opt/atoll/optimizer/internal/method/methodtest"
)

func TestARunConvergesWithLateResults(t *testing.T) {
	for _, width := range []int{1, 16} {
		state := methodtest.State(5)
		state.Width = width
		r := Broad(state, 12, false)
		spent := methodtest.Drive(state, r, 20_000, func(x []float64) []float64 { return []float64{1 + methodtest.Valley(x)[0]} })
		if !r.Finished() || state.Best.Cost > 1+1e-10 || r.Population()[0] != state.Best {
			t.Errorf("with %d out: got %v after %d evaluations", width, state.Best.Cost, spent)
		}
	}
}

func TestTheSurrogateSavesEvaluations(t *testing.T) {
	var costs []float64
	for _, modelled := range []bool{false, true} {
		state := methodtest.State(5)
		methodtest.Drive(state, Broad(state, 8, modelled), 300, methodtest.Valley)
		costs = append(costs, state.Best.Cost)
	}
	if costs[1] > costs[0]/1000 {
		t.Errorf("got %g without the surrogate and %g with it", costs[0], costs[1])
	}
}
