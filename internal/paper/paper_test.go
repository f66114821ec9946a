package paper

import (
	"context"
	"encoding/xml"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/optimizer"
)

func asInThePaper(function, algorithm string, runs int) Experiment {
	return Experiment{
		Function: function, Algorithm: optimizer.Algorithm{Name: algorithm},
		Dimension: Dimension, Generations: Generations, Runs: runs, Seed: 1,
	}
}

func mustRun(t *testing.T, e Experiment) Summary {
	t.Helper()
	s, err := e.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// The medians are those of an independent implementation, which had a shift vector of its own.
// The factor allows for that, and for the few runs here.
func TestMediansAgreeWithAnIndependentImplementation(t *testing.T) {
	for _, want := range []struct {
		function, algorithm   string
		shift, median, factor float64
	}{
		{"sphere", "ide", 0, 1.5e-30, 100},
		{"ackley", "ide", 0, 7.6e-15, 3},
		{"rastrigin", "ide", 0, 175, 1.2},
		{"step", "ide", 0, 0, 1},
		{"griewank", "ide", 0, 0, 1},
		{"penalized", "ide", 0, 1.1, 2},
		{"sphere", "ide", 0.4, 1.2e4, 1.4},
		{"ackley", "ide", 0.4, 16, 1.2},
		{"griewank", "ide", 0.4, 111, 1.4},
		{"sphere", "sde", 0, 4.5e-8, 3},
		{"rastrigin", "sde", 0, 189, 1.2},
		{"ackley", "sde", 0.4, 8.3e-5, 3},
	} {
		e := asInThePaper(want.function, want.algorithm, map[string]int{"ide": 15, "sde": 5}[want.algorithm])
		e.Shift = want.shift
		if got := mustRun(t, e).Median; got < want.median/want.factor || got > want.median*want.factor {
			t.Errorf("%+v: got the median %v", want, got)
		}
	}
}

func TestIDESolvesRastriginOnlyWithAStrongPullToTheCentre(t *testing.T) {
	e := asInThePaper("rastrigin", "ide", 5)
	e.Algorithm.W = new(0.1)
	if s := mustRun(t, e); s.Median != 0 || s.Paper != nil {
		t.Errorf("got %+v, want the median 0 and no figures from the paper", s)
	}
}

func TestSummary(t *testing.T) {
	runs := []run{{best: 3, evaluations: 5}, {best: 0, evaluations: 5}, {best: 7, evaluations: 5}, {best: 0, evaluations: 5}}
	s := asInThePaper("step", "sde", 4).summarize(runs, 0, 0)
	got := []float64{s.Best, s.Median, s.Mean, s.Deviation, s.Fitness, float64(s.Evaluations), s.Paper.Mean}
	if want := []float64{0, 1.5, 2.5, math.Sqrt(11), (0.25 + 1 + 0.125 + 1) / 4, 20, 0.22}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTracingChangesNoResultAndDrawsAFigure(t *testing.T) {
	var summaries []Summary
	for _, algorithm := range []string{"ide", "sde", "auto"} {
		e := asInThePaper("step", algorithm, 3)
		e.Dimension, e.Generations, e.Shift = 2, 5, 0.4
		plain := mustRun(t, e)
		e.Trace = true
		traced := mustRun(t, e)
		last := traced.ByEvaluation[len(traced.ByEvaluation)-1]
		if !reflect.DeepEqual(traced.Figures, plain.Figures) || last != (Mark{plain.Evaluations / 3, plain.Median}) {
			t.Errorf("traced %+v, plain %+v", traced, plain)
		}
		summaries = append(summaries, traced)
	}
	var svg strings.Builder
	if err := WriteFigure(&svg, summaries); err != nil {
		t.Fatal(err)
	}
	if err := xml.Unmarshal([]byte(svg.String()), new(struct{})); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{">step, shifted by 0.4<", ">generations<", ">evaluations<", ">auto<"} {
		if !strings.Contains(svg.String(), want) {
			t.Errorf("the figure lacks %s", want)
		}
	}
}

func TestACancelledExperimentStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := asInThePaper("sphere", "sde", 10_000).Run(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v", err)
	}
}
