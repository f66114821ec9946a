package optimizer_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer"
)

// A calibration is a model whose data are drawn around its curve at the truth.
type calibration struct {
	optimizer.Config
	curve   func(x []float64) []float64
	truth   []float64
	scatter float64
	grain   float64 // to which the model's outputs are rounded, unless it is 0
}

func (c calibration) objective(seed uint64) objective {
	rng, observed := rand.New(rand.NewPCG(seed, 9)), c.curve(c.truth)
	for i := range observed {
		observed[i] += c.scatter * rng.NormFloat64()
	}
	return func(x []float64) []float64 {
		residuals := c.curve(x)
		for i, v := range residuals {
			if c.grain > 0 {
				v = c.grain * math.Round(v/c.grain)
			}
			residuals[i] = v - observed[i]
		}
		return append([]float64{problem.SumOfSquares(residuals)}, residuals...)
	}
}

func (c calibration) begin(t tester, seed uint64) *driver {
	c.Seed, c.Residuals, c.Intervals, c.Cache = seed, len(c.curve(c.truth)), true, true
	return begin(t, c.Config, c.objective(seed))
}

// mixture is two decays whose shares, x[0] and x[1], are bound by a rule that the truth just meets.
func mixture(relation optimizer.Relation, left func(a, b float64) float64) calibration {
	c := calibration{Config: job("auto", 150, optimizer.Variable{Max: 1}, optimizer.Variable{Max: 1}, optimizer.Variable{Min: 0.3, Max: 3})}
	c.Rules = []optimizer.Rule{{Relation: relation, Sides: func(x []float64) (float64, float64) { return left(x[0], x[1]), left(0.6, 0.4) }}}
	c.truth, c.scatter, c.curve = []float64{0.6, 0.4, 1}, 0.01, func(x []float64) (curve []float64) {
		for i := range 30 {
			curve = append(curve, x[0]*math.Exp(-x[2]*0.15*float64(i))+x[1]*math.Exp(-0.03*float64(i)))
		}
		return curve
	}
	return c
}

func sum(a, b float64) float64 { return a + b }

// epidemic counts the reported cases of an SIR model.
func epidemic(grain float64) calibration {
	c := calibration{truth: []float64{0.6, 0.2, 5, 0.4}, scatter: 25, grain: grain, Config: job("auto", 200,
		optimizer.Variable{Min: 0.05, Max: 5, Log: true, Start: new(0.5)}, optimizer.Variable{Min: 0.01, Max: 1, Log: true, Start: new(0.1)},
		optimizer.Variable{Min: 0.1, Max: 20, Start: new(10.0)}, optimizer.Variable{Min: 0.05, Max: 1, Start: new(0.5)})}
	c.curve = func(x []float64) (curve []float64) {
		susceptible, infected := 1e4-x[2], x[2]
		for range 40 {
			for range 4 {
				fresh := x[0] * susceptible * infected / 4e4
				susceptible, infected = susceptible-fresh, infected+fresh-x[1]*infected/4
			}
			curve = append(curve, x[3]*infected)
		}
		return curve
	}
	return c
}

func BenchmarkIntervalCoverage(b *testing.B) {
	const sets = 100
	for name, c := range map[string]calibration{
		"sum": mixture(optimizer.Equal, sum), "circle": mixture(optimizer.Equal, math.Hypot), "inequality": mixture(optimizer.AtMost, sum),
		"unrounded": epidemic(0), "tenths": epidemic(0.1), "whole": epidemic(1), "tens": epidemic(10),
	} {
		b.Run(name, func(b *testing.B) {
			var given, held, warned float64
			for seed := range uint64(sets) {
				fit := c.begin(b, seed).finish().Fit
				if fit == nil {
					continue
				}
				if fit.Coarse || fit.Unsettled {
					warned++
				}
				for j, e := range fit.Estimates {
					if e.Status == optimizer.Determined {
						given++
					}
					if e.Low <= c.truth[j] && c.truth[j] <= e.High {
						held++
					}
				}
			}
			b.ReportMetric(100*given/float64(sets*len(c.truth)), "%given")
			b.ReportMetric(100*held/given, "%held")
			b.ReportMetric(100*warned/sets, "%warned")
		})
	}
}

// requireWidths compares the intervals of a fit, one by one, with some of another.
func requireWidths(t *testing.T, got *optimizer.Fit, within float64, want ...optimizer.Estimate) {
	t.Helper()
	if got == nil || got.Coarse || got.Unsettled {
		t.Fatalf("got the fit %+v, want one without a warning", got)
	}
	for j, e := range got.Estimates {
		if ratio := (e.High - e.Low) / (want[j].High - want[j].Low); !(math.Abs(ratio-1) <= within) {
			t.Errorf("variable %d has %+v, want it as wide as %+v", j, e, want[j])
		}
	}
}

func TestAnEquationGivesTheIntervalsOfAFormula(t *testing.T) {
	ruled, derived := mixture(optimizer.Equal, sum), mixture(optimizer.Equal, sum)
	derived.Rules, derived.Variables[1], derived.Derive = nil, optimizer.Variable{Derived: true}, func(x []float64) { x[1] = 1 - x[0] }
	got, want := ruled.begin(t, 1).finish().Fit, derived.begin(t, 1).finish().Fit.Estimates
	requireWidths(t, got, 1e-3, want[0], want[0], want[2])
	if correlation := got.Correlations[0][1]; math.Abs(correlation+1) > 1e-6 {
		t.Errorf("the shares have the correlation %v, want -1", correlation)
	}
}

func TestAVariableThatARulePinsSaysSo(t *testing.T) {
	fit := mixture(optimizer.Equal, func(a, _ float64) float64 { return a }).begin(t, 1).finish().Fit
	requireEqual(t, "its estimate", fit.Estimates[0], optimizer.Estimate{Status: optimizer.Held, Reason: optimizer.HeldByRules})
	requireEqual(t, "another's status", fit.Estimates[1].Status, optimizer.Determined)
}

func TestSlightRoundingHardlyChangesTheIntervals(t *testing.T) {
	for seed := range uint64(3) {
		requireWidths(t, epidemic(1).begin(t, seed).finish().Fit, 0.1, epidemic(0).begin(t, seed).finish().Fit.Estimates...)
	}
}

func TestOutputsThatAreTooCoarseAreCalledSo(t *testing.T) {
	if fit := epidemic(100).begin(t, 1).finish().Fit; fit == nil || !fit.Coarse {
		t.Errorf("got %+v", fit)
	}
}

func TestSlopesThatFailedAreNamedAndMeasuredAgain(t *testing.T) {
	c := mixture(optimizer.AtMost, sum)
	c.Rules, c.Stop.Evaluations = nil, 60
	d := c.begin(t, 1)
	working := d.f
	d.f = func(x []float64) []float64 {
		if len(d.points) > 40 {
			return nil
		}
		return working(x)
	}
	for _, e := range d.finish().Fit.Estimates {
		requireEqual(t, "an estimate", e, optimizer.Estimate{Status: optimizer.Held, Reason: optimizer.SlopeFailed})
	}
	d.f = working
	d.setStop(optimizer.Stop{Evaluations: 70})
	requireWidths(t, d.finish().Fit, 0.01, c.begin(t, 1).finish().Fit.Estimates...)
}

func TestAFitWithoutIntervalsSaysWhy(t *testing.T) {
	c := calibration{Config: job("auto", 30, optimizer.Variable{Min: 1, Max: 5}), truth: []float64{3}}
	c.curve = func(x []float64) []float64 { return []float64{x[0]} }
	requireEqual(t, "estimates", c.begin(t, 1).finish().Fit.Estimates, []optimizer.Estimate{{Status: optimizer.Undetermined, Reason: optimizer.NoFreedom}})
	c.Stop.Evaluations = 3
	requireEqual(t, "the reason", c.begin(t, 1).finish().NoFit, optimizer.FitOverBudget)
}
