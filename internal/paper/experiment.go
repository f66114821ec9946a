// Package paper reruns the experiment of Araújo, Vasconcelos and Ferreira, "Improved Differential
// Evolution for Single Objective Optimization Problems": its Table 1 and Figure 3.
package paper

import (
	"context"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/atoll-opt/atoll/benchfuncs"
	"github.com/atoll-opt/atoll/optimizer"
)

// The paper's set-up.
const (
	Dimension   = 30
	Generations = 1000
	Runs        = 100

	sdePopulation = 100
)

// Experiment is a number of runs of one algorithm on one function.
type Experiment struct {
	Function  string
	Dimension int
	Shift     float64
	Algorithm optimizer.Algorithm
	Islands   optimizer.Islands
	// Generations is the length of a run. The size of auto's generations varies, so it gets as
	// many evaluations as sde makes in that many.
	Generations int64
	// Evaluations, if set, is the length of a run instead.
	Evaluations int64
	Runs        int
	// Seed is the first run's. The next has Seed+1, and so on.
	Seed uint64
	// Trace records the curves of convergence.
	Trace bool
}

// Validate says whether the experiment can run.
func (e Experiment) Validate() error {
	f, err := benchfuncs.New(e.Function, e.Dimension, e.Shift)
	if err != nil {
		return err
	}
	return e.config(f, 0).Validate()
}

func (e Experiment) config(f benchfuncs.Function, run int) optimizer.Config {
	c := optimizer.Config{
		Variables: slices.Repeat([]optimizer.Variable{{Min: f.Min, Max: f.Max}}, e.Dimension),
		Algorithm: e.Algorithm,
		Islands:   e.Islands,
		Seed:      e.Seed + uint64(run),
	}
	switch {
	case e.Evaluations > 0:
		c.Stop.Evaluations = e.Evaluations
	case c.Validate() == nil && c.Traits().Steady: // it has no generations of a fixed size
		c.Stop.Evaluations = (e.Generations + 1) * sdePopulation * int64(max(1, e.Islands.Count))
	default:
		c.Stop.Generations = e.Generations
	}
	return c
}

// Run carries out the experiment on all cores. Their number changes nothing but Summary.Seconds.
func (e Experiment) Run(ctx context.Context) (Summary, error) {
	f, err := benchfuncs.New(e.Function, e.Dimension, e.Shift)
	if err != nil {
		return Summary{}, err
	}
	runs := make([]run, e.Runs)
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	began := time.Now()
	for i := 0; i < e.Runs && running.Err() == nil; i++ {
		group.Go(func() (err error) {
			runs[i], err = e.runOnce(running, f, i)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return Summary{}, err
	}
	if err := ctx.Err(); err != nil {
		return Summary{}, err
	}
	return e.summarize(runs, f.Minimum, time.Since(began)), nil
}

// run is what one search found.
type run struct {
	best        float64
	evaluations int64
	// Empty unless the experiment is traced.
	byGeneration, byEvaluation Curve
}

func (e Experiment) runOnce(ctx context.Context, f benchfuncs.Function, index int) (run, error) {
	c := e.config(f, index)
	if e.Trace {
		return trace(ctx, c, f, e.Generations)
	}
	result, err := optimizer.Minimize(ctx, c, optimizer.Objective{Func: f.Eval, Parallel: e.coresPerRun()})
	return run{best: result.Value, evaluations: result.Evaluations}, err
}

// coresPerRun gives the cores that the runs leave idle to their islands, an equal number of
// islands to each. A single evaluation is too quick to be worth handing to another core.
func (e Experiment) coresPerRun() int {
	cores := max(1, runtime.GOMAXPROCS(0)/e.Runs)
	for max(1, e.Islands.Count)%cores != 0 {
		cores--
	}
	return cores
}
