package optimizer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
)

// Objective is a Go function for Minimize. Set one of Func and Constrained. Either returns NaN for
// an evaluation that failed, and must not keep its slices.
type Objective struct {
	Func func(x []float64) float64
	// Constrained also fills in the output for each of Config.Constraints.
	Constrained func(x, constraints []float64) float64
	// Parallel is how many calls may run at once. The default is one, on the caller's goroutine.
	// Unless Config.Async is set, it does not change the result.
	Parallel int
}

// Minimize runs a search until a stop rule holds or ctx ends, and returns the best point, which
// is the highest if c.Maximize is set. A deadline is a stop rule like any other. If ctx is
// cancelled, the best point so far comes with its error. It is also an error if no evaluation
// succeeded. Minimize waits for the calls that it has begun.
func Minimize(ctx context.Context, c Config, objective Objective) (Result, error) {
	if err := objective.validate(c); err != nil {
		return Result{}, err
	}
	s, err := New(c)
	if err != nil {
		return Result{}, err
	}
	if c.Stop == (Stop{}) && ctx.Done() == nil {
		return Result{}, invalid("stop", "a search needs a stop rule, or a context that ends")
	}
	switch {
	case objective.Parallel <= 1:
		err = s.runSerial(ctx, objective)
	case suitsLockstep(c, len(s.islands), objective.Parallel):
		s.runLockstep(ctx, objective)
	default:
		err = s.runParallel(ctx, objective)
	}
	if err != nil {
		return Result{}, err
	}
	return conclude(ctx, s.Result())
}

func (o Objective) validate(c Config) error {
	switch {
	case (o.Func == nil) == (o.Constrained == nil):
		return invalid("objective", "the objective needs exactly one of Func and Constrained")
	case o.Func != nil && len(c.Constraints) > 0:
		return invalid("objective", "a search with constraints needs the objective's Constrained, not Func")
	case o.Parallel < 0 || o.Parallel > maxConcurrency:
		return invalid("objective", "the objective's Parallel must be from 1 to %d, got %d", maxConcurrency, o.Parallel)
	}
	return nil
}

// evaluate fills values for x. A constraint that the function leaves unset fails the evaluation.
func (o *Objective) evaluate(x, values []float64) {
	if o.Func != nil {
		values[0] = o.Func(x)
		return
	}
	for i := range values {
		values[i] = math.NaN()
	}
	values[0] = o.Constrained(x, values[1:])
}

func conclude(ctx context.Context, r Result) (Result, error) {
	if r.StopReason == "" {
		if !errors.Is(ctx.Err(), context.DeadlineExceeded) || r.Evaluations == 0 && r.X == nil {
			return r, ctx.Err()
		}
		r.StopReason = StopTime
	}
	if r.X == nil {
		return r, fmt.Errorf("all %d evaluations failed", r.Evaluations)
	}
	return r, nil
}

func (s *Search) runSerial(ctx context.Context, objective Objective) error {
	values, n := make([]float64, s.goal.width()), len(s.vector)
	atOnce := 16
	if s.async {
		atOnce = 1 // the later a candidate is made, the more it can profit from
	}
	for s.Stopped() == "" {
		batch := s.Ask(atOnce)
		for i := range batch.Islands {
			if s.Stopped() != "" || ctx.Err() != nil {
				return nil
			}
			objective.evaluate(batch.X[i*n:(i+1)*n:(i+1)*n], values)
			if err := s.Tell(batch.First+int64(i), values); err != nil {
				return err
			}
		}
	}
	return nil
}

// runParallel runs the serial loop on several goroutines, which hold a lock except to evaluate.
func (s *Search) runParallel(ctx context.Context, objective Objective) (err error) {
	told := sync.NewCond(new(sync.Mutex))
	work := func() {
		x, values := make([]float64, len(s.vector)), make([]float64, s.goal.width())
		told.L.Lock()
		defer told.L.Unlock()
		defer told.Broadcast()
		for s.Stopped() == "" && ctx.Err() == nil && err == nil {
			batch := s.Ask(1)
			if len(batch.Islands) == 0 {
				told.Wait()
				continue
			}
			copy(x, batch.X)
			told.Signal() // there may be more
			unlocked(told.L, func() { objective.evaluate(x, values) })
			err = errors.Join(err, s.Tell(batch.First, values))
		}
	}
	var workers sync.WaitGroup
	for range objective.Parallel {
		workers.Go(work)
	}
	workers.Wait()
	return err
}

// unlocked calls f without the lock, and takes it again even if f panics.
func unlocked(lock sync.Locker, f func()) {
	lock.Unlock()
	defer lock.Lock()
	f()
}
