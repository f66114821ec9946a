package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/atoll-opt/atoll/benchfuncs"
	"github.com/atoll-opt/atoll/optimizer"
)

// paperFunctions counts the evaluations that auto needs to solve the paper's six functions.
func (b bench) paperFunctions() error {
	const dimension, shift, budget = 30, 0.4, 300_000
	printHeader(fmt.Sprintf("Evaluations to %g, of %d: the paper's functions at %d-D, shift %g, %d seeds",
		solved, budget, dimension, shift, b.seeds), "function", "median", "most")
	for _, name := range benchfuncs.Names() {
		f, err := benchfuncs.New(name, dimension, shift)
		if err != nil {
			return err
		}
		counts, err := b.eachSeed([]int{0}, func(_ int, seed uint64) (float64, error) {
			result, err := optimizer.Minimize(context.Background(), optimizer.Config{
				Variables: variables(dimension, func(int) (float64, float64) { return f.Min, f.Max }),
				Stop:      optimizer.Stop{Evaluations: budget, Target: new(f.Minimum + solved)},
				Seed:      seed,
			}, optimizer.Objective{Func: f.Eval})
			if result.Value > f.Minimum+solved {
				return math.Inf(1), err
			}
			return float64(result.Evaluations), err
		})
		if err != nil {
			return err
		}
		printRow(name, fmt.Sprintf("%.0f", median(counts[0])), fmt.Sprintf("%.0f", slices.Max(counts[0])))
	}
	return nil
}

// constrained measures how far auto ends above the best known values of CEC 2006. A run that finds
// no feasible point has an infinite gap.
func (b bench) constrained() error {
	numbers := []int{2, 5, 8, 15, 16, 19, 24}
	printHeader(fmt.Sprintf("Relative gap to the best known value on cec2006, %d seeds", b.seeds),
		"problem", "median, 100·D", "median, 5000·D", "worst, 5000·D")
	short, err := b.gaps(numbers, 100)
	if err != nil {
		return err
	}
	long, err := b.gaps(numbers, 5000)
	if err != nil {
		return err
	}
	for i, number := range numbers {
		printRow(fmt.Sprintf("g%02d", number), fmt.Sprintf("%.1e", median(short[i])),
			fmt.Sprintf("%.1e", median(long[i])), fmt.Sprintf("%.1e", slices.Max(long[i])))
	}
	return nil
}

func (b bench) gaps(numbers []int, perDimension int) ([][]float64, error) {
	return b.eachSeed(numbers, func(number int, seed uint64) (float64, error) {
		return b.withProblem(suite{name: "cec2006"}, number, func(p *problem) (float64, error) {
			scale := math.Abs(p.Minimum)
			result, _, err := steady.run(p.configure(optimizer.Config{
				Stop: optimizer.Stop{Evaluations: int64(perDimension * len(p.Lower)), Target: new(p.Minimum + solved*scale)},
				Seed: seed,
			}), p.evaluate)
			if !result.Feasible {
				return math.Inf(1), err
			}
			return max(solved, (result.Value-p.Minimum)/scale), err
		})
	})
}
