package optimizer_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/atoll-opt/atoll/optimizer"
)

func confirming(evaluations int64, variables ...optimizer.Variable) optimizer.Config {
	c := job("auto", evaluations, variables...)
	c.Confirm, c.Cache = true, true
	return c
}

func requireConfirmedLast(t *testing.T, d *driver, r optimizer.Result) {
	t.Helper()
	if c := r.Confirmation; c == nil || c.Outcome != optimizer.ConfirmationSame || c.Evaluation != r.Evaluations {
		t.Fatalf("got %+v with %+v, want it confirmed by the last evaluation", r, c)
	}
	requireEqual(t, "the last point", d.points[r.Evaluations-1], r.X)
}

func TestTheBestPointIsConfirmedWhicheverRuleEndsTheSearch(t *testing.T) {
	for combination, want := range map[string]optimizer.StopReason{
		"plain": optimizer.StopEvaluations, "window": optimizer.StopEvaluations, "async": optimizer.StopEvaluations,
		"mixed": optimizer.StopEvaluations, "goals": optimizer.StopEvaluations, "fit": optimizer.StopEvaluations,
		"kinds rules": optimizer.StopEvaluations, "constraints failures add": optimizer.StopEvaluations,
		"stall": optimizer.StopStall, "fit stall": optimizer.StopStall, "stall async": optimizer.StopStall,
		"target": optimizer.StopTarget, "target async": optimizer.StopTarget,
		"rounds": optimizer.StopGenerations, "whole": optimizer.StopExhausted,
	} {
		t.Run(combination, func(t *testing.T) {
			s := newScenario(t, "auto", combination)
			s.Confirm, s.Cache = true, true
			d := begin(t, s.Config, s.f)
			r := d.scramble(rand.New(rand.NewPCG(1, 2)))
			requireEqual(t, "reason", r.StopReason, want)
			requireConfirmedLast(t, d, r)
			requireEqual(t, "having intervals", r.Fit != nil, s.Intervals)
		})
	}
}

func TestARaisedBudgetEndsWithAConfirmationToo(t *testing.T) {
	d := begin(t, confirming(10, box(3, -5, 5)...), valley)
	if r := d.finish(); r.Confirmation != nil || r.Evaluations != 10 {
		t.Fatalf("a tiny budget gave %+v", r)
	}
	for _, budget := range []int64{20, 21, 23, 60} {
		d.setStop(optimizer.Stop{Evaluations: budget})
		r := d.finish()
		requireEqual(t, "evaluations", r.Evaluations, budget)
		requireConfirmedLast(t, d, r)
	}
}

func TestAConfirmationShowsNoiseAndFailureAndLeavesTheAnswer(t *testing.T) {
	for want, last := range map[optimizer.ConfirmationOutcome]float64{optimizer.ConfirmationDifferent: -1, optimizer.ConfirmationFailed: math.NaN()} {
		d := begin(t, confirming(30, box(2, -5, 5)...), bowl)
		for len(d.points) < 30 {
			d.tellAll()
			d.ask(1)
			requireEqual(t, "being a repeat", d.Repeats(int64(len(d.points))), len(d.points) == 30)
		}
		d.f = func([]float64) []float64 { return []float64{last} }
		r := d.finish()
		requireEqual(t, "outcome", r.Confirmation.Outcome, want)
		requireEqual(t, "values", [][]float64{r.Confirmation.Before, bowl(r.X)}, [][]float64{{r.Value}, {r.Value}})
		requireEqual(t, "Add", d.Add(optimizer.Point{X: r.X, Values: bowl(r.X)}), nil)
		requireEqual(t, "being mended", d.Result().Confirmation.Outcome == optimizer.ConfirmationSame, want == optimizer.ConfirmationFailed)
	}
}

// warmed returns a confirming search from 30 points, whose values are those of f.
func warmed(f objective, trusted bool) optimizer.Config {
	c, rng := confirming(60, box(2, -5, 5)...), rand.New(rand.NewPCG(1, 1))
	for range 30 {
		x := []float64{10*rng.Float64() - 5, 10*rng.Float64() - 5}
		c.WarmStart = append(c.WarmStart, optimizer.Point{X: x, Values: f(x), Trusted: trusted})
	}
	return c
}

func TestAStaleWarmStartLeadsNeitherTheAnswerNorTheSearch(t *testing.T) {
	var courses [][][]float64
	for _, slope := range []float64{1, 50} {
		c := warmed(func(x []float64) []float64 { return []float64{slope*x[0] - 10} }, false)
		c.Stop.Target = new(-1.0)
		d := begin(t, c, bowl)
		r := d.finish()
		if stale := r.StaleWarmStart; stale == nil || stale.Evaluation != 1 || r.Value > 1e-6 || r.Value != bowl(r.X)[0] {
			t.Fatalf("got %+v, want 0 and the warm start found stale at once", r)
		}
		requireConfirmedLast(t, d, r)
		courses = append(courses, d.points)
	}
	requireEqual(t, "the points, whatever the stale values", courses[0], courses[1])
}

func TestAStaleWarmStartLeavesNothingOnTheFront(t *testing.T) {
	c := warmed(func(x []float64) []float64 { return []float64{x[0] - 20, -x[0] - 20} }, false)
	c.Goals = make([]optimizer.Goal, 2)
	f := func(x []float64) []float64 { return append(bowl(x), x[0]*x[0]) }
	d := begin(t, c, f)
	requireConfirmedLast(t, d, d.finish())
	for _, p := range d.Front(0) {
		requireEqual(t, "goals", p.Goals, f(p.X))
	}
}

func TestASoundWarmStartIsKept(t *testing.T) {
	fewDigits := func(x []float64) []float64 { return []float64{math.Floor(bowl(x)[0]*1e3) / 1e3} }
	for name, c := range map[string]optimizer.Config{"exact": warmed(bowl, false), "rounded": warmed(fewDigits, false), "trusted": warmed(bowl, true)} {
		c.Stop.Evaluations = 8
		d := begin(t, c, bowl)
		r := d.finish()
		checked := slices.ContainsFunc(c.WarmStart, func(p optimizer.Point) bool { return slices.Equal(p.X, d.points[0]) })
		if r.StaleWarmStart != nil || checked == (name == "trusted") || r.Value > 0.01 || r.Value != bowl(r.X)[0] {
			t.Errorf("%s: got %+v; its best point was checked: %v", name, r, checked)
		}
	}
}
