package optimizer_test

import (
	"context"
	"errors"
	"math"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/atoll-opt/atoll/optimizer"
)

// slowBowl takes a second of a synctest bubble's time.
func slowBowl(x []float64) float64 {
	time.Sleep(time.Second)
	return bowl(x)[0]
}

// forEachLoop covers Minimize's three loops. A bubble fails if a goroutine is left behind.
func forEachLoop(t *testing.T, test func(t *testing.T, c optimizer.Config, parallel int)) {
	for name, loop := range map[string]struct{ islands, parallel int }{
		"serial": {1, 1}, "parallel": {1, 5}, "islands side by side": {2, 2},
	} {
		c := job("sde", 600, box(2, -5, 5)...)
		c.Islands.Count = loop.islands
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) { test(t, c, loop.parallel) })
		})
	}
}

func TestMinimizeKeepsItsGoroutinesBusy(t *testing.T) {
	forEachLoop(t, func(t *testing.T, c optimizer.Config, parallel int) {
		began := time.Now()
		_, err := optimizer.Minimize(t.Context(), c, optimizer.Objective{Func: slowBowl, Parallel: parallel})
		requireEqual(t, "error", err, nil)
		requireEqual(t, "time", time.Since(began), time.Duration(600/parallel)*time.Second)
	})
}

func TestTheFirstOfTimeAndBudgetEndsMinimize(t *testing.T) {
	forEachLoop(t, func(t *testing.T, c optimizer.Config, parallel int) {
		run := func(limit time.Duration) optimizer.Result {
			ctx, cancel := context.WithTimeout(t.Context(), limit)
			defer cancel()
			r, err := optimizer.Minimize(ctx, c, optimizer.Objective{Func: slowBowl, Parallel: parallel})
			requireEqual(t, "error", err, nil)
			return r
		}
		requireEqual(t, "reason", run(time.Hour).StopReason, optimizer.StopEvaluations)
		r := run(9500 * time.Millisecond)
		requireEqual(t, "reason", r.StopReason, optimizer.StopTime)
		requireEqual(t, "evaluations", r.Evaluations, int64(10*parallel))
	})
}

func TestCancellingMinimizeKeepsTheBest(t *testing.T) {
	forEachLoop(t, func(t *testing.T, c optimizer.Config, parallel int) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		var calls atomic.Int64
		r, err := optimizer.Minimize(ctx, c, optimizer.Objective{Parallel: parallel, Func: func(x []float64) float64 {
			if calls.Add(1) == 250 {
				cancel()
			}
			return slowBowl(x)
		}})
		if !errors.Is(err, context.Canceled) || r.X == nil || r.Evaluations != calls.Load() {
			t.Errorf("after %d calls got %+v and %v", calls.Load(), r, err)
		}
	})
}

func TestMinimizeExplainsMisuse(t *testing.T) {
	plain := job("ide", 100, box(2, -5, 5)...)
	constrained, endless := plain, plain
	constrained.Constraints, endless.Stop = []optimizer.Constraint{{Max: new(0.0)}}, optimizer.Stop{}
	failing := optimizer.Objective{Func: func([]float64) float64 { return math.NaN() }}
	forgetful := optimizer.Objective{Constrained: func(_, _ []float64) float64 { return 0 }}
	for _, bad := range []struct {
		c         optimizer.Config
		objective optimizer.Objective
		want      string
	}{
		{plain, optimizer.Objective{}, "the objective needs exactly one of Func and Constrained"},
		{constrained, failing, "a search with constraints needs the objective's Constrained, not Func"},
		{endless, failing, "a search needs a stop rule, or a context that ends"},
		{plain, failing, "all 50 evaluations failed"},
		{constrained, forgetful, "all 50 evaluations failed"},
	} {
		if _, err := optimizer.Minimize(context.Background(), bad.c, bad.objective); err == nil || err.Error() != bad.want {
			t.Errorf("got the error %v, want %q", err, bad.want)
		}
	}
}
