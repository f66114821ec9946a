package report

import (
	"fmt"
	"strings"
	"testing"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const testEpoch = 1_700_000_000_000_000

// box is a job of n variables from -5 to 5. It uses sde, which the paper fixes,
// so that tuning auto does not move these tests.
func box(n int, evaluations int64) *atollv1.JobSpec {
	s := &atollv1.JobSpec{Objective: &atollv1.Objective{Name: "model"}, Stop: &atollv1.Stop{Evaluations: evaluations}, Seed: new(uint64(1))}
	s.Algorithm = &atollv1.Algorithm{Name: "sde", Population: int32(max(15, 2*n))}
	for i := range n {
		s.Variables = append(s.Variables, &atollv1.Variable{Name: fmt.Sprint("x", i+1), Min: -5, Max: 5})
	}
	return s
}

// searched runs a real search, as three workers would, and returns what a store would hold.
func searched(t testing.TB, s *atollv1.JobSpec, objective func(x []float64) []float64) (*atollv1.Job, []*atollv1.Evaluations) {
	t.Helper()
	search, err := optimizer.New(spec.Config(s))
	if err != nil {
		t.Fatal(err)
	}
	var batches []*atollv1.Evaluations
	for search.Stopped() == "" {
		asked := search.Ask(1)
		if len(asked.Islands) == 0 {
			break
		}
		id := asked.First
		batch := &atollv1.Evaluations{
			First: id, Islands: []int32{int32(asked.Islands[0])}, X: append([]float64{}, asked.X...), Values: objective(asked.X),
			Worker: fmt.Sprint("node-", id%3), StartedMicros: testEpoch + id*100_000, Seconds: 0.3,
		}
		if problem.Failed(batch.Values) {
			batch.Failures = []*atollv1.Failure{{Cause: "exit status 3", Stderr: fmt.Sprintf("step %d\nsingular matrix\n", id)}}
		}
		if err := search.Tell(id, batch.Values); err != nil {
			t.Fatal(err)
		}
		batches = append(batches, batch)
	}
	r := search.Result()
	job := &atollv1.Job{
		Id: "model-7f3a", State: atollv1.JobState_JOB_STATE_DONE, StopReason: string(r.StopReason), Stop: s.GetStop(), Seed: 1,
		Evaluations: r.Evaluations, Failed: r.Failed, Seconds: float64(r.Evaluations) / 10, Created: &timestamppb.Timestamp{Seconds: testEpoch / 1e6},
	}
	if r.X != nil {
		job.Best = &atollv1.Best{Value: r.Value, Goals: r.Goals, X: r.X, Constraints: r.Constraints, Feasible: r.Feasible, Violation: r.Violation, Evaluation: r.LastImprovement}
		job.Best.Recorded, job.Best.Repeats, job.Best.StandardError = r.Recorded[:len(s.GetRecorded())], int64(r.Repeats), r.StandardError
	}
	for _, p := range search.Front(200) {
		member := &atollv1.Best{Value: p.Goals[0], Goals: p.Goals, X: p.X, Constraints: p.Constraints, Recorded: p.Recorded, Feasible: true, Evaluation: p.Evaluation}
		job.Front, job.FrontSize = append(job.Front, member), int64(r.FrontSize)
	}
	if r.Fit != nil {
		job.Best.Fit = &atollv1.Fit{Sigma: r.Fit.Sigma, Correlations: []*atollv1.Correlation{{B: 1, Value: r.Fit.Correlations[0][1]}}}
		for _, e := range r.Fit.Estimates {
			job.Best.Fit.Estimates = append(job.Best.Fit.Estimates, &atollv1.Estimate{Status: string(e.Status), Low: e.Low, High: e.High})
		}
	}
	return job, batches
}

func sketched(t testing.TB, s *atollv1.JobSpec, status *atollv1.Job, batches []*atollv1.Evaluations) Job {
	t.Helper()
	sk := NewSketch(s)
	sk.Expect(status)
	for _, batch := range batches {
		if err := sk.Add(batch); err != nil {
			t.Fatal(err)
		}
	}
	return Job{status, sk}
}

func solved(t testing.TB, s *atollv1.JobSpec, objective func(x []float64) []float64) Job {
	t.Helper()
	status, batches := searched(t, s, objective)
	return sketched(t, s, status, batches)
}

func page(t testing.TB, jobs ...Job) string {
	t.Helper()
	var out strings.Builder
	if err := Write(&out, jobs); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// bowl is a quadratic with these weights, and none for further variables.
func bowl(weights ...float64) func([]float64) []float64 {
	return func(x []float64) []float64 {
		var sum float64
		for i, w := range weights {
			sum += w * (x[i] - 1) * (x[i] - 1)
		}
		return []float64{sum}
	}
}
