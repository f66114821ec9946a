package optimizer_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/atoll-opt/atoll/internal/atolltest"
	"github.com/atoll-opt/atoll/optimizer"
)

func inOrder(n int) (rules []optimizer.Rule) {
	for j := 1; j < n; j++ {
		rules = append(rules, optimizer.Rule{
			Name: fmt.Sprintf("x%d < x%d", j, j+1), Relation: optimizer.Below,
			Sides: func(x []float64) (float64, float64) { return x[j-1], x[j] },
		})
	}
	return rules
}

func sumTo(total float64) optimizer.Rule {
	return optimizer.Rule{Name: "sum", Relation: optimizer.Equal, Sides: func(x []float64) (float64, float64) { return floats.Sum(x), total }}
}

func TestNoPointBreaksAStepAListOrARule(t *testing.T) {
	catalogue := []float64{0.47, 0.1, 0.22, 1, 0.05}
	kinds := map[string]optimizer.Variable{
		"real": {Max: 1}, "log": {Min: 0.01, Max: 1, Log: true}, "step": {Max: 1.04, Step: 0.1}, "values": {Values: catalogue},
		"log step": {Min: 0.1, Max: 1, Step: 0.1, Log: true}, "rounded": {Max: 1, Round: func(v float64) float64 { return math.Round(1e3*v) / 1e3 }},
	}
	rules := map[string][]optimizer.Rule{
		"order": inOrder(4), "sum": {sumTo(1.5)}, "both": append(inOrder(3), sumTo(1.5)),
		"outside a ball": {{Sides: func(x []float64) (float64, float64) { return 1.5, floats.Dot(x, x) }}},
		"no slope":       {{Sides: func(x []float64) (float64, float64) { return float64(int(9*x[0]+9*x[1]) % 3), 0 }}},
	}
	atolltest.ForAll(t, func(t *rapid.T) {
		c := optimizer.Config{
			Algorithm: anyAlgorithm(t), Cache: true, Seed: rapid.Uint64().Draw(t, "seed"), Stop: optimizer.Stop{Evaluations: 60},
			Rules: rules[oneOf(t, "rules", slices.Sorted(maps.Keys(rules))...)], Variables: box(4, 0, 1),
		}
		for j := range 3 {
			c.Variables[j] = kinds[oneOf(t, "kind", slices.Sorted(maps.Keys(kinds))...)]
		}
		f := objective(bowl)
		if oneOf(t, "two goals", false, false, false, false, false, true) {
			c.Goals, c.Stop.Evaluations, f = make([]optimizer.Goal, 2), 25, twoBowls
		}
		d, seen := begin(t, c, f), map[string]bool{}
		d.finish()
		for _, x := range d.points {
			for j, v := range c.Variables {
				if v.Step > 0 && x[j] != tenths(x[j]) || v.Values != nil && !slices.Contains(catalogue, x[j]) || x[j] < v.Min || x[j] > 1 {
					t.Fatalf("%v is no value of %+v", x[j], v)
				}
			}
			for _, r := range c.Rules {
				if left, right := r.Sides(x); !map[optimizer.Relation]bool{
					optimizer.AtMost: left <= right+1e-15, optimizer.Below: left < right, optimizer.Equal: math.Abs(left-right) < 1e-11,
				}[r.Relation] {
					t.Fatalf("%v breaks a rule: %v against %v", x, left, right)
				}
			}
			if seen[fmt.Sprint(x)] {
				t.Fatalf("%v is evaluated again", x)
			}
			seen[fmt.Sprint(x)] = true
		}
		requireEqual(t, "whether it ran out of points", int64(len(d.points)) < c.Stop.Evaluations && c.Algorithm.Name == "", false)
	})
}

func TestAutoFollowsRulesToTheirEdge(t *testing.T) {
	// The nearest ordered point to 10, 9, ... 1 has all at their mean.
	ordered := job("auto", 300, box(10, 0, 20)...)
	ordered.Rules = inOrder(10)
	requireTarget(t, ordered, 82.5+1e-4, func(x, _ []float64) (sum float64) {
		for j, v := range x {
			sum += (v - float64(10-j)) * (v - float64(10-j))
		}
		return sum
	})
	shares := job("auto", 120, box(5, 0, 1)...)
	shares.Rules = []optimizer.Rule{sumTo(1)}
	requireTarget(t, shares, 3.2+1e-8, func(x, _ []float64) float64 { return bowl(x)[0] })
}

func TestImpossibleRulesAreQuoted(t *testing.T) {
	c := job("auto", 10, box(4, 0, 1)...)
	c.Rules = append(inOrder(4), optimizer.Rule{Name: "x3 <= x1", Sides: func(x []float64) (float64, float64) { return x[2], x[0] }})
	requireEqual(t, "error", fmt.Sprint(c.Validate()),
		`found no point within the variables' ranges that meets these rules together: "x1 < x2", "x2 < x3", "x3 <= x1"`)
	c.Rules = inOrder(2)
	for j := range c.Variables {
		c.Variables[j].Start = new(0.5)
	}
	requireEqual(t, "error", fmt.Sprint(c.Validate()), `the start values break the rule "x1 < x2"`)
}

func TestDerivedVariablesAreNotSearched(t *testing.T) {
	forEachAlgorithm(t, func(t *testing.T, algorithm string) {
		c := job(algorithm, 1000, optimizer.Variable{Choices: []string{"plain", "tuned"}},
			optimizer.Variable{Min: 0.3, Max: 1.2, Step: 0.1}, optimizer.Variable{Derived: true})
		c.Cache, c.Derive = true, func(x []float64) {
			if x[0] == 0 {
				x[1] = 0.3
			}
			x[2] = 2 * x[1]
		}
		r := begin(t, c, func(x []float64) []float64 { return []float64{math.Abs(x[2] - 1.4)} }).finish()
		if !slices.Equal(r.X, []float64{1, 0.7, 1.4}) || r.Evaluations > 11 || r.StopReason != optimizer.StopExhausted {
			t.Errorf("got %+v, want 0.7 within the 11 points that differ", r)
		}
		nearest, err := c.Nearest([]float64{1, math.NaN(), 0})
		requireEqual(t, "the middle", fmt.Sprint(nearest, err), "[1 0.7 1.4] <nil>")
	})
}

func TestTheNearestPointHasWholeNumbers(t *testing.T) {
	c := job("auto", 1, optimizer.Variable{Min: -3, Max: 7, Integer: true}, optimizer.Variable{Choices: []string{"a", "b", "c"}})
	x, err := c.Nearest([]float64{2.12, 0.6})
	requireEqual(t, "error", err, nil)
	requireEqual(t, "the point", x, []float64{2, 1})
}
