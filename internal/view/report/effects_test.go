package report

import (
	"math"
	"math/rand/v2"
	"testing"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func effectsOf(job Job) effects {
	return fitEffects(inputsOf(job.Sketch.spec), job.Sketch.sample.list(), job.Status.GetBest().GetX())
}

func TestEffectsMatchKnownShares(t *testing.T) {
	s := box(0, 2000)
	s.Algorithm, s.Maximize = &atollv1.Algorithm{Name: "sde"}, true
	s.Variables = []*atollv1.Variable{
		{Name: "log", Min: 1, Max: 1e6, Log: true},
		{Name: "choice", Choices: []string{"a", "b"}},
		{Name: "unused", Min: -1, Max: 1},
		{Name: "fixed", Min: 2, Max: 2},
	}
	// The variances are 6²/12 = 3 and 1.
	got := effectsOf(solved(t, s, func(x []float64) []float64 { return []float64{1e9 + math.Log10(x[0]) + 2*x[1]} }))
	for i, want := range []float64{0.75, 0.25, 0, 0} {
		if got.shares == nil || math.Abs(got.shares[i]-want) > 0.05 {
			t.Fatalf("got %+v, want %v for variable %d", got, want, i)
		}
	}
}

func TestEffectsFindTheFewAmongFifty(t *testing.T) {
	weights := make([]float64, 50)
	weights[41], weights[7], weights[23] = 4, 2, 1
	ranked := solved(t, box(50, 2000), bowl(weights...)).variables(pageVariableRows).ranked
	if got := [3]int{ranked[0].index, ranked[1].index, ranked[2].index}; got != [3]int{41, 7, 23} {
		t.Errorf("the first are %v", got)
	}
}

func TestNoEffectsAreMadeUp(t *testing.T) {
	noise := rand.New(rand.NewPCG(1, 2))
	for name, job := range map[string]Job{
		"noise":    solved(t, box(10, 400), func([]float64) []float64 { return []float64{noise.Float64()} }),
		"constant": solved(t, box(2, 200), bowl()),
		"too few":  solved(t, box(10, 20), bowl(1)),
	} {
		if got := effectsOf(job); got.shares != nil || got.why == "" {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestAPenaltyDoesNotFlattenThePlots(t *testing.T) {
	job := solved(t, box(2, 300), func(x []float64) []float64 {
		if x[1] > 0 {
			return []float64{1e30}
		}
		return bowl(1, 1)(x)
	})
	if y := job.Sketch.valueScale(); y.At(30)-y.At(2) < 0.3 {
		t.Errorf("the real values span %v to %v of the axis", y.At(2), y.At(30))
	}
}
