package paper

import (
	"context"
	"slices"

	"github.com/atoll-opt/atoll/benchfuncs"
	"github.com/atoll-opt/atoll/optimizer"
)

// Curve is the best value so far, at increasing numbers of generations or of evaluations.
type Curve []Mark

// Mark is a point on a Curve.
type Mark struct {
	At   int64
	Best float64
}

// trace runs a search and marks its progress: at 100 even steps from the first evaluation to the
// given generation, and whenever the evaluations have grown by a tenth, which is even on a log axis.
func trace(ctx context.Context, c optimizer.Config, f benchfuncs.Function, generations int64) (run, error) {
	search, err := optimizer.New(c)
	if err != nil {
		return run{}, err
	}
	var r run
	stride := max(1, generations/100)
	nextGeneration, nextEvaluation := int64(0), int64(10)
	for search.Stopped() == "" {
		if err := ctx.Err(); err != nil {
			return run{}, err
		}
		batch := search.Ask(1)
		if err := search.Tell(batch.First, []float64{f.Eval(batch.X)}); err != nil {
			return run{}, err
		}
		now := search.Result()
		r.best, r.evaluations = now.Value, now.Evaluations
		for ; nextGeneration <= min(now.Generations, generations); nextGeneration += stride - nextGeneration%stride {
			r.byGeneration = append(r.byGeneration, Mark{nextGeneration, r.best})
		}
		if r.evaluations == nextEvaluation || now.StopReason != "" {
			r.byEvaluation = append(r.byEvaluation, Mark{r.evaluations, r.best})
			nextEvaluation += nextEvaluation / 10
		}
	}
	return r, nil
}

// medianCurve is the median of the runs' curves, as far as all of them go.
func medianCurve(runs []run, curveOf func(run) Curve) Curve {
	shortest := slices.MinFunc(runs, func(a, b run) int { return len(curveOf(a)) - len(curveOf(b)) })
	curve := slices.Clone(curveOf(shortest))
	values := make([]float64, len(runs))
	for i := range curve {
		for j, r := range runs {
			values[j] = curveOf(r)[i].Best
		}
		curve[i].Best = median(values)
	}
	return curve
}

// median sorts values.
func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
