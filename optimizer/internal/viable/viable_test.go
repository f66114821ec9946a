package viable

import (
	"math"
	"slices"
	"testing"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
	"github.com/atoll-opt/atoll/optimizer/internal/method/methodtest"
)

// steered returns the shares of random candidates that succeed, and that were moved.
func steered(works func(state *method.State, x []float64) bool) (succeeded, moved float64) {
	const candidates = 1000
	state := methodtest.State(5)
	s := New(state)
	s.Note(methodtest.Evaluate(state, []float64{-4, -2, 0, 2, 4}, methodtest.Valley))
	for range candidates {
		x := make([]float64, 5)
		state.Space.Sample(x, state.Rand)
		drawn := slices.Clone(x)
		ticket := s.Steer(x, s.Note)
		value := math.NaN()
		if works(state, x) {
			value, succeeded = 1, succeeded+1./candidates
		}
		if !slices.Equal(x, drawn) {
			moved += 1. / candidates
		}
		ticket(methodtest.Evaluate(state, x, func([]float64) []float64 { return []float64{value} }))
	}
	return succeeded, moved
}

func TestASmallValidRegionIsKept(t *testing.T) {
	if succeeded, _ := steered(func(_ *method.State, x []float64) bool { return slices.IsSorted(x) }); succeeded < 0.3 {
		t.Errorf("%v of the candidates succeeded, in a 120th of the box", succeeded)
	}
}

func TestRandomFailuresMoveFewCandidates(t *testing.T) {
	for _, rate := range []float64{1, 0.8, 0.4} {
		if _, moved := steered(func(state *method.State, _ []float64) bool { return state.Chance(rate) }); moved > (1-rate)*0.6 {
			t.Errorf("with a success rate of %v, %v of the candidates were moved", rate, moved)
		}
	}
}
