package report

import (
	"math"
	"math/rand/v2"
	"testing"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func effectsOf(job Job) outputEffects { return newScene(job, 1).effects[0] }

func TestEffectsMatchKnownShares(t *testing.T) {
	s := box(0, 500)
	s.Algorithm, s.Maximize = &atollv1.Algorithm{Name: "sde"}, true
	s.Variables = []*atollv1.Variable{
		{Name: "log", Min: 1, Max: 1e6, Log: true},
		{Name: "choice", Choices: []string{"a", "b"}},
		{Name: "fixed", Min: 2, Max: 2},
		{Name: "whole", Min: 1, Max: 9, Integer: true},
		{Name: "listed", Values: []float64{1, 2, 3, 4, 5, 6, 7, 8, 1000}},
		{Name: "conditional", Min: -1, Max: 1, When: `choice == "b"`},
	}
	s.Constraints = []*atollv1.Constraint{{Name: "sum", Max: new(99.0)}}
	job := solved(t, s, func(x []float64) []float64 {
		return []float64{1e9 + math.Log10(x[0]) + 2*x[1], x[3] + min(x[4], 9) + 6*x[1]*x[5]}
	})
	// The goal's variances are 6²/12 = 3 and 1. The constraint's are 80/12 twice, and 6 for the
	// conditional variable, of which half is shared with the choice.
	const all = 2*80.0/12 + 6
	for o, truth := range [][]float64{{0.75, 0.25, 0, 0, 0, 0}, {0, 3 / all, 0, 80.0 / 12 / all, 80.0 / 12 / all, 6 / all}} {
		got := newScene(job, 1).effects[o]
		for i, want := range truth {
			if share := got.shares[i]; got.err != nil || share.Low > want || share.High < want || share.High-share.Low > 0.05 {
				t.Errorf("%s: got %.3f (%v), want %.3f for variable %d", got.Name, share, got.err, want, i)
			}
		}
	}
	check(t, page(t, job), []string{"Effect on value", "Effect on sum", "<td>log<td><b>75%</b>"}, []string{"not estimated"})
}

// The mass of a beam of two parts, whose search crowds where the first is much the deeper.
func TestSymmetricVariablesGetEqualEffects(t *testing.T) {
	s := box(0, 300)
	s.Algorithm, s.Constraints = nil, []*atollv1.Constraint{{Name: "sag", Max: new(5.0)}}
	s.Variables = []*atollv1.Variable{{Name: "b1", Min: 10, Max: 40}, {Name: "h1", Min: 20, Max: 120}, {Name: "b2", Min: 10, Max: 40}, {Name: "h2", Min: 20, Max: 120}}
	got := effectsOf(solved(t, s, func(x []float64) []float64 {
		return []float64{x[0]*x[1] + x[2]*x[3], 5e7/(x[0]*x[1]*x[1]*x[1]) + 7e6/(x[2]*x[3]*x[3]*x[3])}
	}))
	for i, want := range []float64{0.227, 0.307, 0.227, 0.307} {
		if share := got.shares[i]; share.Low > want || share.High < want {
			t.Errorf("variable %d: got %.3f (%v), want %v", i, share, got.err, want)
		}
	}
}

func TestEffectsFindTheFewAmongFifty(t *testing.T) {
	weights := make([]float64, 50)
	weights[41], weights[7], weights[23] = 4, 2, 1
	ranked := newScene(solved(t, box(50, 160), bowl(weights...)), 1).ranked
	if got := [3]int{ranked[0].index, ranked[1].index, ranked[2].index}; got != [3]int{41, 7, 23} {
		t.Errorf("the first are %v", got)
	}
}

func TestNoEffectsAreMadeUp(t *testing.T) {
	noise := rand.New(rand.NewPCG(1, 2))
	for name, job := range map[string]Job{
		"noise":    solved(t, box(4, 100), func([]float64) []float64 { return []float64{noise.Float64()} }),
		"constant": solved(t, box(2, 200), bowl()),
		"too few":  solved(t, box(10, 20), bowl(1)),
	} {
		t.Run(name, func(t *testing.T) {
			check(t, page(t, job), []string{"Effects on value are not estimated"}, []string{"Effect on"})
		})
	}
}

func TestAPenaltyDoesNotFlattenThePlots(t *testing.T) {
	job := solved(t, box(2, 300), func(x []float64) []float64 {
		if x[1] > 0 {
			return []float64{1e30}
		}
		return bowl(1, 1)(x)
	})
	s := newScene(job, 1)
	if y := s.goals[0].overMost(s.points).scale; y.At(30)-y.At(2) < 0.3 {
		t.Errorf("the real values span %v to %v of the axis", y.At(2), y.At(30))
	}
}
