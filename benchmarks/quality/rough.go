package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/atoll-opt/atoll/benchmarks/problems"
	"github.com/atoll-opt/atoll/optimizer"
)

// A roughRun is how one search of a rough problem went.
type roughRun struct {
	runs   float64 // until it was solved, or +Inf
	error  float64 // of its answer, without noise
	streak float64 // the most failures in a row after a success
}

// roughGround compares auto with random search on some rough problems.
func roughGround(list func() []problems.Rough) func(bench) error {
	return func(b bench) error {
		printHeader(fmt.Sprintf("Rough ground, %d seeds", b.seeds),
			"problem", "D", "budget", "seeds solved", "median runs", "median error", "mean error", "random, median error", "most failures in a row")
		for _, p := range list() {
			var runs, errors, random, streaks []float64
			solved := 0
			for seed := range uint64(b.seeds) {
				r, err := searchRough(p, seed+1)
				if err != nil {
					r = roughRun{runs: math.Inf(1), error: math.Inf(1)}
					fmt.Printf("%s, seed %d: %v\n", p.Name, seed+1, err)
				}
				if r.error <= p.Tolerance {
					solved++
				}
				runs, errors, streaks = append(runs, r.runs), append(errors, r.error), append(streaks, r.streak)
				random = append(random, randomError(p, seed+1))
			}
			printProblem(&problems.Problem{Name: p.Name, HeldOut: p.HeldOut, Lower: make([]float64, len(p.Config.Variables))}, []float64{
				float64(p.Config.Stop.Evaluations), float64(solved), median(runs), median(errors), stat.Mean(errors, nil), median(random), slices.Max(streaks),
			})
		}
		return nil
	}
}

// errorAt is infinite where x fails or is not feasible.
func errorAt(p problems.Rough, x []float64) float64 {
	values := p.Values(x)
	if math.IsNaN(values[0]) || slices.ContainsFunc(values[1:][:len(p.Config.Constraints)], func(v float64) bool { return !(v <= 0) }) {
		return math.Inf(1)
	}
	return max(0, values[0]-p.Best)
}

// minimize searches one candidate at a time, so that f sees them in order.
func minimize(c optimizer.Config, f func(x []float64) []float64) (optimizer.Result, error) {
	search, err := optimizer.New(c)
	if err != nil {
		return optimizer.Result{}, err
	}
	for search.Stopped() == "" {
		id, x := search.Ask(1).At(0)
		if err := search.Tell(id, f(x)); err != nil {
			return optimizer.Result{}, err
		}
	}
	return search.Result(), nil
}

func searchRough(p problems.Rough, seed uint64) (r roughRun, err error) {
	c, noise := p.Config, rand.New(rand.NewPCG(seed, 1))
	c.Seed, r.runs, r.error = seed, math.Inf(1), math.Inf(1)
	if p.Eased > 0 {
		if c.WarmStart, err = easedResults(p, seed); err != nil {
			return r, err
		}
	}
	runs, lastSuccess := 0.0, math.Inf(1)
	result, err := minimize(c, func(x []float64) []float64 {
		runs++
		values := p.Values(x)
		if !math.IsNaN(values[0]) {
			lastSuccess = runs
		}
		r.streak = max(r.streak, runs-lastSuccess)
		if errorAt(p, x) <= p.Tolerance {
			r.runs = min(r.runs, runs)
		}
		values[0] += p.Noise * noise.NormFloat64()
		return values
	})
	if result.X != nil {
		r.error = errorAt(p, result.X)
	}
	return r, err
}

// easedResults returns all that a search with looser limits evaluates in twice the budget.
func easedResults(p problems.Rough, seed uint64) (points []optimizer.Point, err error) {
	c := p.Config
	c.Seed, c.Stop.Evaluations = seed+1000, 2*c.Stop.Evaluations
	c.Constraints = slices.Repeat([]optimizer.Constraint{{Max: &p.Eased}}, len(c.Constraints))
	_, err = minimize(c, func(x []float64) []float64 {
		points = append(points, optimizer.Point{X: slices.Clone(x), Values: p.Values(x)})
		return p.Values(x)
	})
	return points, err
}

// randomError is that of the best of a budget of random points that meet the rules, judged without noise.
// It gives up after a thousand draws for each.
func randomError(p problems.Rough, seed uint64) float64 {
	rng, least, x := rand.New(rand.NewPCG(seed, 2)), math.Inf(1), make([]float64, len(p.Config.Variables))
	for left, draws := p.Config.Stop.Evaluations, 1000*p.Config.Stop.Evaluations; left > 0 && draws > 0; draws-- {
		for j, v := range p.Config.Variables {
			x[j] = randomValue(v, rng)
		}
		if !slices.ContainsFunc(p.Config.Rules, func(r optimizer.Rule) bool { return breaks(r, x) }) {
			least, left = min(least, errorAt(p, x)), left-1
		}
	}
	return least
}

func breaks(r optimizer.Rule, x []float64) bool {
	left, right := r.Sides(x)
	return left > right || left == right && r.Relation == optimizer.Below || left < right && r.Relation == optimizer.Equal
}

func randomValue(v optimizer.Variable, rng *rand.Rand) float64 {
	switch {
	case v.Choices != nil:
		return float64(rng.IntN(len(v.Choices)))
	case v.Values != nil:
		return v.Values[rng.IntN(len(v.Values))]
	case v.Integer:
		return v.Min + float64(rng.IntN(int(v.Max-v.Min)+1))
	case v.Log:
		return v.Min * math.Pow(v.Max/v.Min, rng.Float64())
	}
	return v.Min + (v.Max-v.Min)*rng.Float64()
}
