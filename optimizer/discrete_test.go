package optimizer_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/atoll-opt/atoll/optimizer"
)

func TestAStrictOrderOfWholeNumbersIsFound(t *testing.T) {
	c := job("auto", 10, slices.Repeat([]optimizer.Variable{{Max: 40, Integer: true}}, 14)...)
	for j := range 13 {
		c.Rules = append(c.Rules, optimizer.Rule{Relation: optimizer.Below, Sides: func(x []float64) (float64, float64) { return x[j], x[j+1] }})
	}
	d := begin(t, c, bowl)
	d.finish()
	for _, x := range d.points {
		if !slices.IsSorted(x) || len(slices.Compact(slices.Clone(x))) < len(x) {
			t.Errorf("%v is not in strict order", x)
		}
	}
}

func TestAStartThatMeetsTheRulesIsNeverRefused(t *testing.T) {
	c := job("auto", 1, optimizer.Variable{Max: 1, Start: new(0.3)}, optimizer.Variable{Min: 0.01, Max: 9, Log: true, Start: new(0.1)})
	c.Rules = []optimizer.Rule{{Sides: func(x []float64) (float64, float64) {
		return map[bool]float64{false: 1}[x[0] == 0.3 && x[1] == 0.1], 0
	}}}
	requireEqual(t, "the answer", begin(t, c, bowl).finish().X, []float64{0.3, 0.1})
}

func TestADescentSwitchesOffWhatARuleCounts(t *testing.T) {
	c := job("auto", 60, box(4, 0, 1)...)
	c.Rules = []optimizer.Rule{{Sides: func(x []float64) (float64, float64) { return math.Ceil(x[0]) + math.Ceil(x[1]) + math.Ceil(x[2]), 1 }}}
	requireReached(t, c, func(x []float64) []float64 {
		a, b, c, d := x[0]-0.2, x[1]-0.3, x[2]-0.8, x[3]-0.6
		return []float64{a*a + b*b + c*c + d*d}
	}, 0.131)
}

func TestEveryChoiceIsTriedEarly(t *testing.T) {
	for _, start := range []*float64{nil, new(0.0)} {
		c := job("auto", 100, append(box(2, -2, 2), optimizer.Variable{Choices: []string{"a", "b", "c", "d"}, Start: start})...)
		c.Noisy = true
		for c.Seed = 1; c.Seed <= 5; c.Seed++ {
			rng := rand.New(rand.NewPCG(c.Seed, 1))
			r := begin(t, c, func(x []float64) []float64 { return []float64{bowl(x[:2])[0] - 20*x[2] + 0.1*rng.NormFloat64()} }).finish()
			requireEqual(t, "the choice", r.X[2], 3)
		}
	}
}

func TestAChoiceThatPaysOnlyOnceTunedIsFound(t *testing.T) {
	c := job("auto", 100, append(box(2, -3, 3), optimizer.Variable{Choices: []string{"broad", "narrow", "poor"}})...)
	requireReached(t, c, func(x []float64) []float64 {
		return []float64{[]float64{1 + bowl([]float64{-x[0], -x[1]})[0]/10, 20 * bowl(x[:2])[0], 3}[int(x[2])]}
	}, 0.01)
}
