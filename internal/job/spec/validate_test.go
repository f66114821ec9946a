package spec_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/optimizer"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestValidateNamesWhatIsWrong(t *testing.T) {
	series := func(change func(*atollv1.Series)) func(*atollv1.JobSpec) {
		return func(s *atollv1.JobSpec) {
			s.Residuals, s.Series = 1, []*atollv1.Series{{Misfit: "sse", Count: 1, Rows: []*atollv1.Observation{{}}}}
			change(s.Series[0])
		}
	}
	add := func(variables ...*atollv1.Variable) func(*atollv1.JobSpec) {
		return func(s *atollv1.JobSpec) { s.Variables = append(s.Variables, variables...) }
	}
	goals := func(names ...string) func(*atollv1.JobSpec) {
		return func(s *atollv1.JobSpec) {
			for _, name := range names {
				s.Goal, s.Goals = "a", append(s.Goals, &atollv1.Goal{Name: name})
			}
		}
	}
	for want, change := range map[string]func(*atollv1.JobSpec){
		`constraints[0].name: be named "ripple"`:     func(s *atollv1.JobSpec) { s.Goal = "ripple" },
		`goal: from 2 to 6 goals, got 7`:             goals("a", "b", "c", "d", "e", "f", "g"),
		`goal: two goals are named "a"`:              goals("a", "a"),
		`goal: must repeat the first`:                goals("b", "a"),
		`constraints[0].name: named "ripple"`:        goals("a", "ripple"),
		`goal: control characters`:                   func(s *atollv1.JobSpec) { s.Goal = "a\n" },
		`goal: cannot be maximized`:                  func(s *atollv1.JobSpec) { s.Residuals, s.Maximize = 2, true },
		`objective.outputs: two outputs`:             func(s *atollv1.JobSpec) { s.Recorded = []string{"ripple"} },
		`objective.residuals: got -1`:                func(s *atollv1.JobSpec) { s.Residuals = -1 },
		`objective.residuals: intervals need`:        func(s *atollv1.JobSpec) { s.Intervals = true },
		`objective.outputs: may sum 100`:             func(s *atollv1.JobSpec) { s.Series = make([]*atollv1.Series, 101) },
		`objective.outputs: observations, got -1`:    series(func(s *atollv1.Series) { s.Count = -1 }),
		`objective.outputs: but the job has 1`:       series(func(s *atollv1.Series) { s.Count = 2 }),
		`objective.outputs: are to be shown, got 0`:  series(func(s *atollv1.Series) { s.Rows = nil }),
		`objective.outputs: unknown transform`:       series(func(s *atollv1.Series) { s.Transform = "exp" }),
		`objective.outputs: finite numbers`:          series(func(s *atollv1.Series) { s.Rows[0].Scale = math.NaN() }),
		`variables[2].step: step must be above 0`:    add(&atollv1.Variable{Name: "s", Max: 1, Step: math.NaN()}),
		`variables[2].formula: "q"`:                  add(&atollv1.Variable{Name: "s", Formula: "2 * q"}),
		`variables[2].when: "q"`:                     add(&atollv1.Variable{Name: "s", Max: 1, When: "q > 1"}),
		`variables[2].formula: cannot go with`:       add(&atollv1.Variable{Name: "s", Formula: "r", Choices: []string{"a"}}),
		`variables[2].formula: t`:                    add(&atollv1.Variable{Name: "s", Formula: "t"}, &atollv1.Variable{Name: "t", Formula: "s"}),
		`variables: the formula of s gives a finite`: add(&atollv1.Variable{Name: "s", Formula: "log(-r)"}),
		`rules[0]: "q"`:                              func(s *atollv1.JobSpec) { s.Rules = []string{"q < 1"} },
		`rules[1]: meets the rule "r > 10"`:          func(s *atollv1.JobSpec) { s.Rules = []string{"0 < r < 20", "r > 10"} },
		`warm_start: point 1 needs`: func(s *atollv1.JobSpec) {
			s.WarmStart = &atollv1.WarmStart{Points: []*atollv1.Point{{X: []float64{1, 0}, Values: []float64{1}}}}
		},
	} {
		s := filter()
		change(s)
		field, text, _ := strings.Cut(want, ": ")
		if err, _ := errors.AsType[*optimizer.ConfigError](spec.Validate(s)); err == nil || err.Field != field || !strings.Contains(err.Message, text) {
			t.Errorf("got %#v, want %s", err, want)
		}
	}
}

func TestNoPointHasAFormulaThatIsNoNumber(t *testing.T) {
	for _, algorithm := range []string{"auto", "ide", "sde"} {
		s := filter()
		s.Algorithm, s.Constraints, s.Stop.Evaluations = &atollv1.Algorithm{Name: algorithm}, nil, 150
		s.Variables = append(s.Variables,
			&atollv1.Variable{Name: "twice", Formula: "2 * root", Integer: true},
			&atollv1.Variable{Name: "root", Formula: "sqrt(r - 5)", Rounding: &atollv1.Rounding{Decimals: new(int32(3))}})
		result, err := optimizer.Minimize(t.Context(), spec.Config(s), optimizer.Objective{Func: func(x []float64) float64 {
			if root := math.Round(math.Sqrt(x[0]-5)*1000) / 1000; x[3] != root || x[2] != math.Round(2*root) {
				t.Errorf("%s asked for %v", algorithm, x)
			}
			return x[0]
		}})
		if err != nil || result.Value > 5.5 {
			t.Errorf("%s: got %+v, %v", algorithm, result, err)
		}
	}
}
