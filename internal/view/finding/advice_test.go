package finding

import (
	"math"
	"strings"
	"testing"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestAdvice(t *testing.T) {
	fail := func(cause string, count int64) func(*atollv1.Job) {
		return func(j *atollv1.Job) { j.Failures = []*atollv1.FailureCount{{Cause: cause, Count: count}} }
	}
	for name, c := range map[string]struct {
		change func(*atollv1.Job)
		want   string
	}{
		"all is well":     {func(*atollv1.Job) {}, ""},
		"on a bound":      {func(j *atollv1.Job) { j.Best.X[0] = 1 }, "bound of gain (max)"},
		"still improving": {func(j *atollv1.Job) { j.Best.LastGain = 990 }, "raise `stop.evaluations`"},
		"only polishing":  {func(j *atollv1.Job) { j.Best.Evaluation = 990 }, ""},
		"target reached":  {func(j *atollv1.Job) { j.Best.LastGain, j.StopReason = 1000, "target" }, ""},
		"infinite":        {func(j *atollv1.Job) { j.Best.Value = math.Inf(-1) }, "infinite"},
		"a few failures":  {fail("exit status 3", 5), ""},
		"many failures":   {fail("exit status 3", 400), "40% of the evaluations failed with one cause: exit status 3."},
		"timeouts":        {fail("timed out after 30s", 400), "objective.timeout"},
	} {
		job := &atollv1.Job{Evaluations: 1000, StopReason: "evaluations", Best: &atollv1.Best{X: []float64{0.5}, Feasible: true, Evaluation: 500, LastGain: 500}}
		c.change(job)
		got := said(Of(job, &atollv1.JobSpec{Variables: []*atollv1.Variable{{Name: "gain", Max: 1}}}))
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestRangeAdvice(t *testing.T) {
	for _, c := range []struct {
		low, high, x         float64
		wider, log, narrower bool
	}{
		{0, 1e6, 5, false, true, true},
		{1, 1e6, 1.5, false, true, true},
		{1e-9, 1e-3, 5e-9, false, true, true},
		{-1, 1e6, 5, false, false, true},
		{-1e6, 0, -5, false, false, true},
		{0, 1e6, 0, true, false, false},
		{0, 1e6, 999_990, true, false, false},
		{1, 1e6, 1.001, true, false, false},
		{0, 1, 5e-6, true, true, true},
		{0, 1e6, 191617, false, false, false},
	} {
		job := &atollv1.Job{Best: &atollv1.Best{X: []float64{c.x}, Feasible: true}}
		got := said(Of(job, &atollv1.JobSpec{Variables: []*atollv1.Variable{{Name: "a", Min: c.low, Max: c.high}}}))
		if strings.Contains(got, "wider") != c.wider || strings.Contains(got, "log scale") != c.log || strings.Contains(got, "narrower") != c.narrower {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestAdviceAssumesNoSearchThatIsNotThere(t *testing.T) {
	sample, optimize := &atollv1.Stage{Kind: &atollv1.Stage_Sample{}}, &atollv1.Stage{Kind: &atollv1.Stage_Optimize{}}
	sampled := &atollv1.StageStatus{Kind: "sample", First: 1, Evaluations: 900}
	searched := &atollv1.StageStatus{Kind: "optimize", First: 901, Evaluations: 100}
	for name, c := range map[string]struct {
		study  []*atollv1.Stage
		stages []*atollv1.StageStatus
		best   *atollv1.Best
		want   string
	}{
		"a sample's best is on a bound": {[]*atollv1.Stage{sample}, []*atollv1.StageStatus{sampled}, &atollv1.Best{X: []float64{1}, Feasible: true, LastGain: 900}, ""},
		"the search has not begun":      {[]*atollv1.Stage{sample, optimize}, []*atollv1.StageStatus{sampled}, &atollv1.Best{X: []float64{1}, Feasible: true}, ""},
		"a gain early in the search":    {[]*atollv1.Stage{sample, optimize}, []*atollv1.StageStatus{sampled, searched}, &atollv1.Best{Feasible: true, LastGain: 950}, ""},
		"a gain late in the search": {
			[]*atollv1.Stage{sample, optimize}, []*atollv1.StageStatus{sampled, searched}, &atollv1.Best{Feasible: true, LastGain: 990}, "990 of 1,000. To go further, raise",
		},
		"a noisy sample":       {[]*atollv1.Stage{sample}, []*atollv1.StageStatus{sampled}, &atollv1.Best{Feasible: true, Repeats: 1}, "Append `optimize`"},
		"an infeasible sample": {[]*atollv1.Stage{sample}, []*atollv1.StageStatus{sampled}, &atollv1.Best{}, "constraint. Append `optimize`"},
		"only rows outside":    {[]*atollv1.Stage{sample}, []*atollv1.StageStatus{sampled}, nil, "lies outside"},
	} {
		job := &atollv1.Job{Evaluations: 1000, StopReason: "complete", Best: c.best, Stages: c.stages}
		if len(c.stages) > 1 {
			job.StopReason = "evaluations"
		}
		got := said(Of(job, &atollv1.JobSpec{Variables: []*atollv1.Variable{{Name: "gain", Max: 1}}, Study: c.study}))
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
