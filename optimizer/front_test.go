package optimizer_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/atoll-opt/atoll/internal/atolltest"
	"github.com/atoll-opt/atoll/internal/problem/front"
	"github.com/atoll-opt/atoll/optimizer"
)

// twoBowls has its front where every variable is the same, from 0 to 1. There the goals' roots sum to 1.
func twoBowls(x []float64) []float64 {
	return []float64{floats.Dot(x, x) / float64(len(x)), bowl(x)[0] / float64(len(x))}
}

func twoGoals(algorithm string, evaluations int64, variables ...optimizer.Variable) optimizer.Config {
	c := job(algorithm, evaluations, variables...)
	c.Goals = make([]optimizer.Goal, 2)
	return c
}

// covered is the share of the true hypervolume of twoBowls that a front has.
func covered(points []optimizer.FrontPoint) float64 {
	var costs [][]float64
	for _, p := range points {
		costs = append(costs, p.Goals)
	}
	return front.Hypervolume(costs, []float64{1, 1}) * 6 / 5
}

func TestEachAlgorithmFindsAFront(t *testing.T) {
	for algorithm, budget := range map[string]int64{"auto": 100, "sde": 6000, "ide": 6000} {
		d := begin(t, twoGoals(algorithm, budget, box(4, -3, 5)...), twoBowls)
		d.finish()
		if covered(d.Front(0)) < 0.97 {
			t.Errorf("%s covers %.3f with %d points", algorithm, covered(d.Front(0)), len(d.Front(0)))
		}
	}
}

func TestAFrontNeedsNoScaling(t *testing.T) {
	c := twoGoals("auto", 100, box(4, -3, 5)...)
	c.Goals[1].Maximize = true
	d := begin(t, c, func(x []float64) []float64 {
		goals := twoBowls(x)
		return []float64{1e-12 * goals[0], 1e15 * (3 - goals[1])}
	})
	d.finish()
	points := d.Front(0)
	for i, p := range points {
		points[i].Goals = twoBowls(p.X)
	}
	if covered(points) < 0.97 {
		t.Errorf("it covers %.3f", covered(points))
	}
}

// The best material changes along the front, the count is best at 3, and a part of the box fails.
func TestAFrontOverChoicesIntegersAndFailures(t *testing.T) {
	c := twoGoals("auto", 200, optimizer.Variable{Max: 1}, optimizer.Variable{Choices: []string{"a", "b", "c", "d"}},
		optimizer.Variable{Min: 1, Max: 9, Integer: true}, optimizer.Variable{Min: -1, Max: 1})
	c.Constraints = []optimizer.Constraint{{Min: new(0.3)}}
	d := begin(t, c, func(x []float64) []float64 {
		if x[3] < -0.5 {
			return nil
		}
		waste := (x[2]-3)*(x[2]-3)/20 + x[3]*x[3]
		return []float64{x[0] + waste, [...]float64{1.5 - x[0], 1.2 - 1.2*x[0], 2 - x[0], 0.9 - 0.6*x[0]}[int(x[1])] + waste, x[3]}
	})
	d.finish()
	for _, p := range d.Front(9) {
		if best := min(1.2-1.2*p.X[0], 0.9-0.6*p.X[0]) + 0.09; p.Goals[1] > best+0.06 || p.Constraints[0] < 0.3 {
			t.Errorf("%+v is on the front, where %.3f can be had", p, best)
		}
	}
	if ends := d.Front(3); ends[0].X[1] != 3 || ends[2].X[1] != 1 {
		t.Errorf("the ends are %+v and %+v", ends[0], ends[2])
	}
}

func TestTheFrontIsThatOfAllResults(t *testing.T) {
	atolltest.ForAll(t, func(t *rapid.T) {
		c := twoGoals(oneOf(t, "algorithm", "sde", "ide"), 150, optimizer.Variable{Max: 9, Integer: true}, optimizer.Variable{Max: 1, Round: tenths})
		c.Islands, c.Async, c.Seed = optimizer.Islands{Count: 2, Every: 1}, rapid.Bool().Draw(t, "async"), rapid.Uint64().Draw(t, "seed")
		c.Constraints = []optimizer.Constraint{{Min: new(0.2)}}
		f := func(x []float64) []float64 { return []float64{x[0] + x[1], math.Abs(7-x[0]) - x[1]/2, x[1]} }
		d, rng := begin(t, c, f), anyOrder(t)
		var told [][]float64
		for range 120 {
			d.ask(3)
			if len(d.out) == 0 {
				break
			}
			i := rng.IntN(len(d.out))
			if values := f(d.points[d.out[i]-1]); values[2] >= 0.2 {
				told = append(told, values[:2])
			}
			d.tell(i)
		}
		want := slices.DeleteFunc(slices.Clone(told), func(p []float64) bool {
			return slices.ContainsFunc(told, func(q []float64) bool { return front.Covers(q, p) && !slices.Equal(p, q) })
		})
		slices.SortFunc(want, slices.Compare)
		var got [][]float64
		for _, p := range d.Front(0) {
			got = append(got, p.Goals)
			requireEqual(t, "the point of its id", p.X, d.points[p.Evaluation-1])
		}
		requireEqual(t, "front", fmt.Sprint(got), fmt.Sprint(slices.CompactFunc(want, slices.Equal)))
		requireEqual(t, "size", d.Result().FrontSize, len(got))
	})
}

func TestStallCountsWhatAddsNothingToTheFront(t *testing.T) {
	forEachAlgorithm(t, func(t *testing.T, algorithm string) {
		c := twoGoals(algorithm, 5000, box(2, 0, 1)...)
		c.Stop.Stall = 30
		r := begin(t, c, func(x []float64) []float64 { return []float64{math.Floor(5 * x[0]), -math.Floor(5 * x[0])} }).finish()
		if r.StopReason != optimizer.StopStall || r.Evaluations != r.LastGain+30 || r.FrontSize < 4 {
			t.Errorf("got %+v", r)
		}
	})
}

func TestWhatSeveralGoalsRefuseIsNamed(t *testing.T) {
	for field, change := range map[string]func(*optimizer.Config){
		"stop.target":         func(c *optimizer.Config) { c.Stop.Target = new(1.0) },
		"objective.noisy":     func(c *optimizer.Config) { c.Noisy = true },
		"objective.residuals": func(c *optimizer.Config) { c.Residuals = 3 },
		"goal":                func(c *optimizer.Config) { c.Goals = make([]optimizer.Goal, 7) },
	} {
		c := twoGoals("auto", 10, box(2, 0, 1)...)
		change(&c)
		if fault, ok := errors.AsType[*optimizer.ConfigError](c.Validate()); !ok || fault.Field != field {
			t.Errorf("%s: got %v", field, fault)
		}
	}
}
