package optimizer_test

import (
	"math"
	"slices"
	"testing"

	"github.com/atoll-opt/atoll/optimizer"
)

// accuracy is what each algorithm must reach on an easy problem. ide is the weak one off centre.
var accuracy = map[string]float64{"auto": 1e-6, "sde": 1e-3, "ide": 0.1}

func requireNear(t *testing.T, algorithm string, r optimizer.Result, want float64) {
	t.Helper()
	if !r.Feasible || !(math.Abs(r.Value-want) <= accuracy[algorithm]) {
		t.Errorf("got %+v, want the value %v", r, want)
	}
}

func TestHalfOfTheBoxIsBad(t *testing.T) {
	forEachAlgorithm(t, func(t *testing.T, algorithm string) {
		for _, bad := range []float64{math.NaN(), math.Inf(1), math.MaxFloat64} {
			r := begin(t, job(algorithm, 3000, box(2, -5, 5)...), func(x []float64) []float64 {
				if x[0] < 0 {
					return []float64{bad}
				}
				return bowl(x)
			}).finish()
			requireNear(t, algorithm, r, 0)
			requireEqual(t, "whether any failed", r.Failed > 0, math.IsNaN(bad))
		}
	})
}

func TestAPlateauIsNoReasonToStop(t *testing.T) {
	forEachAlgorithm(t, func(t *testing.T, algorithm string) {
		c := job(algorithm, 5000, box(2, -5, 5)...)
		c.Cache = true
		// The dip covers 1% of the box.
		r := begin(t, c, func(x []float64) []float64 { return []float64{min(bowl(x)[0], 1/math.Pi)} }).finish()
		requireNear(t, algorithm, r, 0)
		requireEqual(t, "evaluations of a constant", begin(t, c, flat).finish().Evaluations, 5000)
	})
}

func TestAFixedVariableCostsNoSearch(t *testing.T) {
	forEachAlgorithm(t, func(t *testing.T, algorithm string) {
		free, fixed := optimizer.Variable{Min: -5, Max: 5}, optimizer.Variable{Min: 0.1, Max: 0.1, Log: true}
		without := begin(t, job(algorithm, 300, free), bowl)
		with := begin(t, job(algorithm, 300, fixed, free), func(x []float64) []float64 { return bowl(x[1:]) })
		without.finish()
		with.finish()
		for i, x := range without.points {
			requireEqual(t, "candidate", with.points[i], []float64{0.1, x[0]})
		}

		c := job(algorithm, 300, fixed, optimizer.Variable{Min: 2.5, Max: 3.5, Integer: true})
		c.Islands.Count = 3
		all := begin(t, c, bowl)
		requireEqual(t, "reason with all fixed", all.finish().StopReason, optimizer.StopExhausted)
		requireEqual(t, "candidates with all fixed", all.points, [][]float64{{0.1, 3}})
	})
}

func TestAnOptimumOnTheBounds(t *testing.T) {
	forEachAlgorithm(t, func(t *testing.T, algorithm string) {
		c := job(algorithm, 3000,
			optimizer.Variable{Min: 0.2, Max: 0.9, Start: new(0.2)}, optimizer.Variable{Min: 100, Max: 1e5, Log: true})
		r := begin(t, c, func(x []float64) []float64 { return []float64{x[1]/100 - x[0]} }).finish()
		requireNear(t, algorithm, r, 1-0.9)
	})
}

func TestVariablesWithoutAStartBeginInTheMiddle(t *testing.T) {
	d := begin(t, job("ide", 1,
		optimizer.Variable{Min: 100, Max: 1e5, Log: true, Start: new(4700.0)},
		optimizer.Variable{Min: 1, Max: 1e4, Log: true},
		optimizer.Variable{Min: -1e308, Max: 1e308},
		optimizer.Variable{Min: 1, Max: 8, Integer: true},
		optimizer.Variable{Choices: []string{"a", "b", "c"}},
	), flat)
	requireEqual(t, "the start", d.finish().X, []float64{4700, 100, 0, 4, 0})
}

func TestEachWholeNumberAndDecadeGetsItsShare(t *testing.T) {
	c := job("sde", 6000,
		optimizer.Variable{Min: 0, Max: 2, Integer: true},
		optimizer.Variable{Choices: []string{"a", "b", "c"}},
		optimizer.Variable{Min: 1, Max: 1000, Log: true})
	c.Algorithm.Population = 6000
	d := begin(t, c, flat)
	d.finish()
	counts := make([]int, 9)
	for _, x := range d.points {
		counts[int(x[0])]++
		counts[3+int(x[1])]++
		counts[6+int(math.Log10(x[2]))]++
	}
	if slices.Min(counts) < 1850 || slices.Max(counts) > 2150 {
		t.Errorf("got the counts %v, want about 2000 each", counts)
	}
}

func TestMixedVariablesAreMaximized(t *testing.T) {
	forEachAlgorithm(t, func(t *testing.T, algorithm string) {
		c := job(algorithm, 4000,
			optimizer.Variable{Min: 1e-6, Max: 1e6, Log: true},
			optimizer.Variable{Min: 1, Max: 8, Integer: true},
			optimizer.Variable{Choices: []string{"a", "b", "c"}})
		c.Maximize, c.Cache = true, true
		r := begin(t, c, func(x []float64) []float64 {
			return []float64{[]float64{3, 5, 1}[int(x[2])] - bowl([]float64{math.Log10(x[0]), x[1] - 4})[0]}
		}).finish()
		requireNear(t, algorithm, r, 5)
		requireEqual(t, "the integer and the choice", r.X[1:], []float64{5, 1})
	})
}

func TestAHugeRange(t *testing.T) {
	forEachAlgorithm(t, func(t *testing.T, algorithm string) {
		r := begin(t, job(algorithm, 3000, box(2, -1e308, 1e308)...), func(x []float64) []float64 {
			return bowl([]float64{x[0] / 2e307, x[1] / 2e307})
		}).finish()
		requireNear(t, algorithm, r, 0)
	})
}

func TestConstraintsAreMet(t *testing.T) {
	forEachAlgorithm(t, func(t *testing.T, algorithm string) {
		for _, constraint := range []optimizer.Constraint{
			{Max: new(1.0)}, {Min: new(3.0)}, {Min: new(-1.0), Max: new(1.0)}, {Equals: new(0.75), Tolerance: 0.25},
		} {
			c := job(algorithm, 6000, box(2, -5, 5)...)
			c.Constraints = []optimizer.Constraint{constraint}
			r := begin(t, c, func(x []float64) []float64 { return append(bowl(x), x[0]+x[1]) }).finish()
			requireNear(t, algorithm, r, 0.5)
			requireEqual(t, "constraints", r.Constraints, []float64{r.X[0] + r.X[1]})
		}
	})
}

func TestAToleranceIsJudgedByTheDistance(t *testing.T) {
	c := job("ide", 1, box(1, 0, 1)...)
	c.Constraints = []optimizer.Constraint{{Equals: new(1.0), Tolerance: 0.1}}
	for _, output := range []float64{0.9, 1.1, math.Nextafter(1.1, 0), math.Inf(1)} {
		r := begin(t, c, func([]float64) []float64 { return []float64{0, output} }).finish()
		requireEqual(t, "feasible", r.Feasible, math.Abs(output-1) <= 0.1)
	}
}

func TestTheLeastViolationWinsIfNothingIsFeasible(t *testing.T) {
	forEachAlgorithm(t, func(t *testing.T, algorithm string) {
		c := job(algorithm, 3000, box(2, -5, 5)...)
		c.Constraints = []optimizer.Constraint{{Max: new(-2.0)}, {Equals: new(4.0), Tolerance: 1}}
		c.Stop.Target = new(100.0)
		r := begin(t, c, func(x []float64) []float64 { return []float64{x[0], bowl(x)[0], 0} }).finish()
		if r.Feasible || math.Abs(r.Violation-1.75) > accuracy[algorithm]/2 || r.StopReason != optimizer.StopEvaluations {
			t.Errorf("got %+v, want an infeasible point with the violation 2/2 + 3/4", r)
		}
	})
}

func TestASmallSpaceIsExhausted(t *testing.T) {
	forEachAlgorithm(t, func(t *testing.T, algorithm string) {
		for _, async := range []bool{false, true} {
			c := job(algorithm, 1000,
				optimizer.Variable{Min: 0, Max: 3, Integer: true}, optimizer.Variable{Choices: []string{"a", "b", "c"}})
			c.Cache, c.Async = true, async
			r := begin(t, c, bowl).finish()
			if r.StopReason != optimizer.StopExhausted || r.Evaluations > 12 || r.Value != 0 {
				t.Errorf("got %+v, want the optimum in at most 12 evaluations", r)
			}
		}
	})
}

func TestAWarmStart(t *testing.T) {
	forEachAlgorithm(t, func(t *testing.T, algorithm string) {
		earlier := begin(t, job("sde", 2000, box(3, -5, 5)...), bowl)
		best := earlier.finish()
		c := job(algorithm, 400, box(3, -4, 4)...) // narrower, so some points no longer fit
		for _, x := range earlier.points {
			c.WarmStart = append(c.WarmStart, optimizer.Point{X: x, Values: bowl(x)})
		}
		d := begin(t, c, bowl)
		requireEqual(t, "result before any evaluation", d.Result(), optimizer.Result{X: best.X, Value: best.Value, Feasible: true})
		if r := d.finish(); r.Value >= best.Value || r.LastImprovement == 0 {
			t.Errorf("got %+v, want better than %v", r, best.Value)
		}
	})
}

func TestWarmPointsWithoutValuesAreAllEvaluated(t *testing.T) {
	forEachAlgorithm(t, func(t *testing.T, algorithm string) {
		c := job(algorithm, 400, optimizer.Variable{Min: 1, Max: 1000, Log: true})
		var want [][]float64
		for x := 150.0; x > 0; x-- { // more than a population
			want = append(want, []float64{x})
			c.WarmStart = append(c.WarmStart, optimizer.Point{X: []float64{x}})
		}
		d := begin(t, c, bowl)
		requireEqual(t, "best", d.finish().LastImprovement, 150)
		requireEqual(t, "the first candidates", d.points[:150], want)
	})
}
