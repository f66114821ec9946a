package optimizer_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer"
)

// eachWayIn runs a test with the points in the warm start, and again with them added to a new search.
func eachWayIn(t *testing.T, c optimizer.Config, f objective, points []optimizer.Point, test func(*testing.T, *driver)) {
	t.Run("Add", func(t *testing.T) {
		d := begin(t, c, f)
		for _, p := range points {
			requireEqual(t, "error", d.Add(p), nil)
		}
		test(t, d)
	})
	t.Run("WarmStart", func(t *testing.T) {
		c.WarmStart = points
		test(t, begin(t, c, f))
	})
}

func TestAGivenPointThatBreaksARuleIsNeverTheAnswer(t *testing.T) {
	c := job("auto", 30, box(2, -5, 5)...)
	c.Rules = []optimizer.Rule{{Sides: func(x []float64) (float64, float64) { return x[0], 0 }}}
	for _, goals := range []int{0, 2} {
		c.Goals = make([]optimizer.Goal, goals)
		f := func(x []float64) []float64 { return slices.Repeat(bowl(x), max(1, goals)) }
		eachWayIn(t, c, f, []optimizer.Point{{X: []float64{1, 1}, Values: f([]float64{1, 1})}}, func(t *testing.T, d *driver) {
			if r := d.finish(); r.X[0] > 0 || r.LastImprovement == 0 {
				t.Errorf("got %+v", r)
			}
		})
	}
}

func TestAGivenPointMayHaveAllItsResidualsOrNone(t *testing.T) {
	const observations = 3000
	c, model := fitJob(observations, 40), decay(observations, 1)
	f := func(x []float64) []float64 {
		values := make([]float64, 1+observations)
		model(x, values[1:])
		values[0] = floats.Dot(values[1:], values[1:])
		return values
	}
	near := []float64{2.1, 0.3, 0.5}
	for _, values := range [][]float64{f(near), f(near)[:1]} {
		eachWayIn(t, c, f, []optimizer.Point{{X: near, Values: values}}, func(t *testing.T, d *driver) {
			requireEqual(t, "the best at first", d.Result().X, near)
			if r := d.finish(); r.Value >= values[0] || r.Fit == nil {
				t.Errorf("got %+v, want a fit below %v", r, values[0])
			}
		})
	}
	if begin(t, c, f).Add(optimizer.Point{X: near, Values: f(near)[:2]}) == nil {
		t.Error("a point with only one of its residuals was taken")
	}
}

func TestAFitHasNoIntervalsAtAPointWithoutResiduals(t *testing.T) {
	model := decay(30, 1)
	d := begin(t, fitJob(30, 60), func(x []float64) []float64 {
		values := make([]float64, 31)
		model(x, values[1:])
		values[0] = floats.Dot(values[1:], values[1:])
		return values
	})
	r := d.finish()
	r.X[0] += 1e-6
	requireEqual(t, "error", d.Add(optimizer.Point{X: r.X, Values: []float64{r.Value / 2}}), nil)
	requireEqual(t, "the fit", d.Result().Fit, nil)
}

func TestAKnownFailureIsNotRunAgain(t *testing.T) {
	c := job("sde", 100, optimizer.Variable{Max: 9, Integer: true})
	c.Algorithm.Population, c.Cache, c.Async, c.Recorded = 50, true, true, 1
	c.Variables[0].Start = new(0.0)
	failures := []optimizer.Point{{X: []float64{3}, Values: []float64{math.NaN()}}, {X: []float64{4}, Values: []float64{0, math.NaN()}}}
	eachWayIn(t, c, func(x []float64) []float64 { return []float64{x[0], 0} }, failures, func(t *testing.T, d *driver) {
		r := d.finish()
		requireEqual(t, "the points", slices.Sorted(slices.Values(slices.Concat(d.points...))), []float64{0, 1, 2, 5, 6, 7, 8, 9})
		requireEqual(t, "failures", r.Failed, 0)
	})
}

func TestAGivenAnswerIsReportedAsItWasGiven(t *testing.T) {
	c := job("auto", 20, optimizer.Variable{Max: 1, Round: tenths}, optimizer.Variable{Min: 1e-3, Max: 1e3, Log: true}, optimizer.Variable{Derived: true})
	c.Derive = func(x []float64) { x[2] = 2 * x[1] }
	for _, goals := range []int{0, 2} {
		c.Goals = make([]optimizer.Goal, goals)
		f := func([]float64) []float64 { return make([]float64, max(1, goals)) }
		best := optimizer.Point{X: []float64{0.123, 0.7, 0}, Values: []float64{-1, -1}[:max(1, goals)]}
		eachWayIn(t, c, f, []optimizer.Point{best}, func(t *testing.T, d *driver) {
			want := []float64{0.123, 0.7, 1.4}
			requireEqual(t, "the answer", d.finish().X, want)
			for _, p := range d.Front(0) {
				requireEqual(t, "the front", p.X, want)
			}
		})
	}
}

func TestTheCacheKnowsAGivenPointByItsRoundedForm(t *testing.T) {
	c := job("auto", 1, optimizer.Variable{Max: 1, Round: tenths, Start: new(0.1)}, optimizer.Variable{Min: 1e-3, Max: 1e3, Log: true, Start: new(0.7)})
	c.Cache, c.WarmStart = true, []optimizer.Point{{X: []float64{0.123, 0.7}, Values: []float64{0}}}
	d := begin(t, c, flat)
	if r := d.finish(); r.CacheHits == 0 || slices.Equal(d.points[0], []float64{0.1, 0.7}) {
		t.Errorf("asked for %v, after %d cache hits", d.points, r.CacheHits)
	}
}
