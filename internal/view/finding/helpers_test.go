package finding

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/optimizer"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// box is a job whose variables, named from a on, share one range.
func box(n int, low, high float64, evaluations int64, constraints ...*atollv1.Constraint) *atollv1.JobSpec {
	s := &atollv1.JobSpec{Objective: &atollv1.Objective{Name: "model"}, Stop: &atollv1.Stop{Evaluations: evaluations}, Seed: new(uint64(1)), Constraints: constraints}
	for i := range n {
		s.Variables = append(s.Variables, &atollv1.Variable{Name: fmt.Sprintf("%c", 'a'+i), Min: low, Max: high})
	}
	return s
}

// searched runs a real search, and returns its status and evaluations.
func searched(t testing.TB, s *atollv1.JobSpec, objective func(x []float64) []float64) (*atollv1.Job, []*evaluation.Evaluation) {
	t.Helper()
	search, err := optimizer.New(spec.Config(s))
	if err != nil {
		t.Fatal(err)
	}
	p := spec.Problem(s)
	var all []*evaluation.Evaluation
	for asked := search.Ask(1); len(asked.Islands) > 0; asked = search.Ask(1) {
		x := slices.Clone(asked.X)
		values := objective(x)
		all = append(all, &evaluation.Evaluation{ID: asked.First, X: x, Outcome: p.Judge(values)})
		if err := search.Tell(asked.First, slices.Clone(values)); err != nil {
			t.Fatal(err)
		}
	}
	r := search.Result()
	best := &atollv1.Best{Value: r.Value, Goals: r.Goals, X: r.X, Constraints: r.Constraints, Feasible: r.Feasible, Violation: r.Violation, Evaluation: r.LastImprovement}
	if r.Fit != nil {
		best.Fit = &atollv1.Fit{Sigma: r.Fit.Sigma}
		for _, e := range r.Fit.Estimates {
			best.Fit.Estimates = append(best.Fit.Estimates, &atollv1.Estimate{Status: string(e.Status), Low: e.Low, High: e.High})
		}
	}
	return &atollv1.Job{State: atollv1.JobState_JOB_STATE_DONE, StopReason: string(r.StopReason), Evaluations: r.Evaluations, Best: best}, all
}

func weighed(job *atollv1.Job, s *atollv1.JobSpec, all []*evaluation.Evaluation) Findings {
	e := NewEvidence(job, s)
	for _, one := range all {
		e.Add(one)
	}
	return e.Findings()
}

func found(t testing.TB, s *atollv1.JobSpec, objective func(x []float64) []float64) Findings {
	t.Helper()
	job, all := searched(t, s, objective)
	return weighed(job, s, all)
}

func said(f Findings) string { return strings.Join(f.Advice(), "\n") }

func wantSaid(t *testing.T, f Findings, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(said(f), part) {
			t.Errorf("%q is missing from:\n%s", part, said(f))
		}
	}
}

func limitNamed(t *testing.T, f Findings, name string) Limit {
	t.Helper()
	i := slices.IndexFunc(f.Limits, func(l Limit) bool { return l.Name == name })
	if i < 0 {
		t.Fatalf("no limit %q in %+v", name, f.Limits)
	}
	return f.Limits[i]
}

func near(got, want, share float64) bool { return math.Abs(got-want) <= share*math.Abs(want) }
