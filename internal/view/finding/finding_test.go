package finding

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func girthJob() (*atollv1.JobSpec, func([]float64) []float64) {
	s := box(3, 0.1, 5, 80, &atollv1.Constraint{Name: "girth", Max: new(4.0)}, &atollv1.Constraint{Name: "side", Max: new(10.0)})
	s.Maximize, s.Rules = true, []string{"c <= 1.8", "a < 3 * b"}
	return s, func(x []float64) []float64 { return []float64{x[0] * x[1] * x[2], x[0] + x[1], x[0] * x[2]} }
}

func TestLimits(t *testing.T) {
	s, volume := girthJob()
	f := found(t, s, volume)
	for name, want := range map[string]Limit{
		"girth": {Binding: true, Price: 3.6}, "c <= 1.8": {Binding: true, Price: 4},
		"side": {Margin: 6.4}, "a < 3 * b": {Margin: 4}, "a.min": {Margin: 1.9}, "c.max": {Margin: 3.2},
	} {
		if got := limitNamed(t, f, name); got.Binding != want.Binding || !near(got.Price, want.Price, 0.02) || math.Abs(got.Margin-want.Margin) > 0.02 {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
	if len(f.Remarks)+len(f.Alternatives)+len(f.Idle) > 0 || f.Settled == 0 {
		t.Errorf("got %+v", f)
	}
}

func TestTheOrderOfEvaluationsMakesNoDifference(t *testing.T) {
	s, volume := girthJob()
	s.Stop.Evaluations, s.Algorithm = 3000, &atollv1.Algorithm{Name: "sde"}
	job, all := searched(t, s, volume)
	want := weighed(job, s, all)
	slices.Reverse(all)
	if got := weighed(job, s, all); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestPricesOfABoundOnALogScaleAndOfAnEquality(t *testing.T) {
	s := box(3, 0.5, 10, 200, &atollv1.Constraint{Name: "sum", Equals: new(4.0), Tolerance: 1e-6})
	s.Variables[2].Log = true
	f := found(t, s, func(x []float64) []float64 { return []float64{x[0]*x[0] + x[1]*x[1] + 3*x[2], x[0] + x[1]} })
	for name, want := range map[string]float64{"sum": 4, "c.min": 3} {
		if got := limitNamed(t, f, name); !got.Binding || !near(got.Price, want, 0.05) {
			t.Errorf("got %+v, want the price %v", got, want)
		}
	}
}

func TestLimitsThatMoveTogetherHaveNoPrice(t *testing.T) {
	s := box(2, 0, 5, 80, &atollv1.Constraint{Name: "metres", Min: new(2.0)}, &atollv1.Constraint{Name: "millimetres", Min: new(2000.0)})
	f := found(t, s, func(x []float64) []float64 {
		return []float64{x[0]*x[0] + x[1]*x[1], x[0] + x[1], 1000 * (x[0] + x[1])}
	})
	for _, l := range f.Limits[:2] {
		if !l.Binding || l.Price != 0 {
			t.Errorf("got %+v", l)
		}
	}
}

func TestAVariableThatMakesNoDifference(t *testing.T) {
	for seed := range uint64(6) {
		s := box(2, 1, 10, 40, &atollv1.Constraint{Name: "corner", Max: new(5.0)})
		s.Seed = new(seed + 1)
		f := found(t, s, func(x []float64) []float64 { return []float64{(x[0]-3)*(x[0]-3) + 1, 1 / (x[0] * x[1])} })
		if !slices.Equal(f.Idle, []string{"b"}) || len(f.Remarks) != 1 || limitNamed(t, f, "b.max").Binding || limitNamed(t, f, "b.min").Binding {
			t.Errorf("seed %d: got %+v", seed+1, f)
		}
	}
}

func TestAVariableThatOnlyMovesABindingConstraintIsNotIdle(t *testing.T) {
	s := box(2, 0, 10, 80, &atollv1.Constraint{Name: "enough", Min: new(0.0)})
	if f := found(t, s, func(x []float64) []float64 { return []float64{x[0], x[0] - 1 - (x[1]-4)*(x[1]-4)} }); len(f.Idle)+len(f.Alternatives) > 0 {
		t.Errorf("got %+v", f)
	}
}

func TestASecondOptimumIsAnAlternative(t *testing.T) {
	job, all := searched(t, box(2, -3, 3, 400), func(x []float64) []float64 { return []float64{(x[0]*x[0]-4)*(x[0]*x[0]-4) + (x[1]-1)*(x[1]-1)} })
	f := weighed(job, box(2, -3, 3, 400), all)
	if len(f.Alternatives) != 1 || !near(f.Alternatives[0].GetX()[0], -job.GetBest().GetX()[0], 0.01) || len(f.Idle) > 0 {
		t.Errorf("beside %v, got %+v", job.GetBest(), f)
	}
}

func TestAFitWithTwoOptima(t *testing.T) {
	s := box(2, 0.01, 10, 400)
	s.Variables[0].Log, s.Variables[1].Log, s.Residuals, s.Intervals = true, true, 12, true
	f := found(t, s, func(x []float64) []float64 {
		values := []float64{0}
		for i := range 12 {
			at := float64(i+1) / 2
			residual := math.Exp(-x[0]*at) + math.Exp(-x[1]*at) - math.Exp(-0.1*at) - math.Exp(-2*at) + 0.01*math.Sin(7*at)
			values = append(values, residual)
		}
		values[0] = problem.SumOfSquares(values[1:])
		return values
	})
	if wantSaid(t, f, "far outside the intervals"); len(f.Alternatives) != 1 {
		t.Errorf("got %v", f.Alternatives)
	}
}

func TestConflictsAreNamedWhateverTheUnits(t *testing.T) {
	for _, unit := range []float64{1, 1e6} {
		s := box(2, 0, 10, 100, &atollv1.Constraint{Name: "gain", Min: new(7.0)}, &atollv1.Constraint{Name: "easy", Max: new(20.0)}, &atollv1.Constraint{Name: "band", Min: new(6 * unit)})
		f := found(t, s, func(x []float64) []float64 { return []float64{x[1], x[0], x[1], (10 - x[0]) * unit} })
		wantSaid(t, f, "gain and band conflict: each was met by some run", "While the others held, gain reached")
		if len(f.Conflict) != 2 || f.Conflict[0].Alone.Value > 4 || f.Conflict[1].Alone.Value > 3*unit {
			t.Errorf("got %+v", f.Conflict)
		}
	}
}

func TestAConstraintThatNoRunMeets(t *testing.T) {
	s := box(1, 0, 10, 30, &atollv1.Constraint{Name: "reach", Min: new(12.0)})
	f := found(t, s, func(x []float64) []float64 { return []float64{x[0], x[0]} })
	if wantSaid(t, f, "No run met reach. At best, reach reached"); len(f.Conflict) != 1 || !near(f.Conflict[0].Nearest.Value, 10, 0.01) {
		t.Errorf("got %+v", f.Conflict)
	}
}

func TestAnEqualityNeedsATolerance(t *testing.T) {
	s := box(2, 0, 3, 60, &atollv1.Constraint{Name: "g", Equals: new(0.0)})
	f := found(t, s, func(x []float64) []float64 { return []float64{x[1], x[0]*x[0] - 2} })
	if wantSaid(t, f, "`tolerance`"); strings.Contains(said(f), "widen") {
		t.Errorf("got %s", said(f))
	}
}

func TestDoubtfulValues(t *testing.T) {
	above := func(odd float64) func([]float64) []float64 {
		return func(x []float64) []float64 {
			if x[0] > 0.6 {
				return []float64{odd}
			}
			return []float64{1 + (x[0]-0.3)*(x[0]-0.3) + (x[1]-0.3)*(x[1]-0.3)}
		}
	}
	for want, objective := range map[string]func([]float64) []float64{
		"Every run gave the same value, 7,": func([]float64) []float64 { return []float64{7} },
		"value was 1e+20 in":                above(1e20),
		"The best point is such a run":      above(-1e30),
		"value was -9999 in":                above(-9999),
		"which is infinitely good":          above(math.Inf(-1)),
	} {
		s := box(2, 0, 1, 60)
		s.Algorithm = &atollv1.Algorithm{Name: "sde"}
		wantSaid(t, found(t, s, objective), want)
	}
	s := box(1, 1, 1000, 200)
	s.Variables[0].Integer, s.Maximize = true, true
	if f := found(t, s, func(x []float64) []float64 { return []float64{1000 * x[0]} }); strings.Contains(said(f), "code") {
		t.Errorf("a round result is taken for a code: %s", said(f))
	}
}

func TestOnlyTheWarmStartIsFeasible(t *testing.T) {
	s := box(1, 0, 1, 10, &atollv1.Constraint{Name: "stress", Max: new(1.0)})
	job, all := searched(t, s, func(x []float64) []float64 { return []float64{x[0], 2 + x[0]} })
	job.Best = &atollv1.Best{X: []float64{0.5}, Value: 0.5, Constraints: []float64{0.9}, Feasible: true}
	wantSaid(t, weighed(job, s, all), "None of this job's own runs")
}

func TestAListGetsNoAdviceOnScales(t *testing.T) {
	s := &atollv1.JobSpec{Variables: []*atollv1.Variable{{Name: "c", Values: []float64{1e-7, 2.2e-7, 1e-6}}}}
	f := Of(&atollv1.Job{Best: &atollv1.Best{X: []float64{1e-7}, Feasible: true}}, s)
	if wantSaid(t, f, "list of c (the smallest)"); len(f.Remarks) != 1 {
		t.Errorf("got %s", said(f))
	}
}

func TestASlowJobThatSettledEarlyIsToldHowToStop(t *testing.T) {
	s, volume := girthJob()
	s.Stop.Evaluations = 200
	job, all := searched(t, s, volume)
	job.Seconds = 200 * 3600
	f := weighed(job, s, all)
	if wantSaid(t, f, "`min_gain: 0.001`"); !near(all[f.Settled-1].Values[0], 7.2, 1e-3) || f.Settled > 100 {
		t.Errorf("it settled at %+v", all[f.Settled-1])
	}
}

func TestSecondRuns(t *testing.T) {
	second := func(outcome string, after ...float64) *atollv1.Confirmation {
		return &atollv1.Confirmation{Outcome: outcome, Evaluation: 40, Before: []float64{8.3, 0.9}, After: after}
	}
	for want, best := range map[string]*atollv1.Best{
		"value was 8.3 and then 10.6. If the simulator is random, set `noisy: true`": {Confirmation: second("different", 10.6, 0.9)},
		"That breaks the limit on stress":                                            {Confirmation: second("different", 8.3, 1.8)},
		"8.3 and then 8.3000001. The simulator does not repeat its last digits":      {Confirmation: second("different", 8.3000001, 0.9)},
		"failed when it was run again, as evaluation 40":                             {Confirmation: second("failed")},
		"The warm start's best point gave other values":                              {StaleWarmStart: second("different", 8.3, 1.8)},
		"3 of the 16 repeats at the best point failed":                               {Repeats: 13, FailedRepeats: 3},
		"gave up 2 points": {Repeats: 16, PassedOver: 2},
	} {
		best.X, best.Value, best.Constraints, best.Feasible = []float64{0.5}, 8.3, []float64{0.9}, true
		wantSaid(t, Of(&atollv1.Job{Best: best}, box(1, 0, 1, 40, &atollv1.Constraint{Name: "stress", Max: new(1.0)})), want)
	}
}
