package scan

import (
	"math"
	"testing"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
	"github.com/atoll-opt/atoll/optimizer/internal/method/methodtest"
)

// scanOf returns the number of evaluations that a scan makes, and the best point that it offers.
func scanOf(f func([]float64) []float64) (evaluations int, best *method.Member) {
	state := methodtest.State(4)
	best = methodtest.Evaluate(state, []float64{-2, 3, 0.5, 4}, f)
	s := New(state, []*method.Member{best, methodtest.Evaluate(state, []float64{4, -4, 3, -1}, f)}, func(m *method.Member) {
		if m.Beats(best) {
			best = m
		}
	})
	evaluations = methodtest.Drive(state, s, 2000, f)
	return evaluations, best
}

func TestASeparableFunctionIsSolved(t *testing.T) {
	_, best := scanOf(func(x []float64) []float64 {
		sum := 0.0
		for _, v := range x {
			sum += (v-1.3)*(v-1.3) + 10 - 10*math.Cos(2*math.Pi*(v-1.3))
		}
		return []float64{sum}
	})
	if best.Cost > 1e-8 {
		t.Errorf("got %+v", best)
	}
}

func TestAnyOtherCostsTwoEvaluations(t *testing.T) {
	if evaluations, _ := scanOf(methodtest.Valley); evaluations != 2 {
		t.Errorf("got %d evaluations", evaluations)
	}
}
