package dispatch

import (
	"cmp"
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// A status is stored with every commit and sent several times a second, so its size must not
// grow with the square of the variables.
const (
	maxCorrelations = 1225
	maxConfounded   = 10
)

// best describes the best point of a result, or returns nil if it has none.
func (j *Job) best(r optimizer.Result) *atollv1.Best {
	if r.X == nil {
		return nil
	}
	best := &atollv1.Best{
		Value: r.Value, Goals: r.Goals, X: r.X, Constraints: r.Constraints, Recorded: r.Recorded[:j.problem.Count(problem.Recorded)],
		Feasible: r.Feasible, Violation: r.Violation, Evaluation: j.earlier.best.id,
		StandardError: r.StandardError, Repeats: int64(r.Repeats), Fit: fitMessage(r.Fit),
	}
	if r.LastImprovement > 0 || r.FrontSize > 0 {
		best.Evaluation = j.idOf(r.LastImprovement, r.Goals, r.Constraints)
	}
	switch {
	case r.FrontSize == 0:
		best.LastGain = min(j.gain.id, best.Evaluation)
	case r.LastGain > 0:
		best.LastGain = j.earlier.lastID + r.LastGain
	default:
		best.LastGain = j.stored.GetBest().GetLastGain()
	}
	return best
}

// noteGain tells a search that still improves from one that polishes its last digits.
func (j *Job) noteGain(id int64, values []float64) {
	now, was := j.problem.Judge(values), j.gain.outcome
	switch {
	case now.Failed:
		return
	case was == nil:
	case !now.Better(was),
		was.Feasible() && problem.Negligible(was.Cost, now.Cost),
		!was.Feasible() && (was.Violation == now.Violation || problem.Negligible(was.Violation, now.Violation)):
		return
	}
	j.gain = leader{&problem.Outcome{Cost: now.Cost, Violation: now.Violation}, id}
}

func fitMessage(f *optimizer.Fit) *atollv1.Fit {
	if f == nil {
		return nil
	}
	fit := &atollv1.Fit{Sigma: f.Sigma, Unsettled: f.Unsettled}
	for b, e := range f.Estimates {
		estimate := &atollv1.Estimate{Status: string(e.Status), Low: e.Low, High: e.High}
		for _, other := range e.With[:min(len(e.With), maxConfounded)] {
			estimate.With = append(estimate.With, int32(other))
		}
		fit.Estimates = append(fit.Estimates, estimate)
		for a, other := range f.Estimates[:b] {
			if e.Status == optimizer.Determined && other.Status == optimizer.Determined {
				fit.Correlations = append(fit.Correlations, &atollv1.Correlation{A: int32(a), B: int32(b), Value: f.Correlations[a][b]})
			}
		}
	}
	slices.SortFunc(fit.Correlations, func(p, q *atollv1.Correlation) int {
		return cmp.Or(cmp.Compare(math.Abs(q.Value), math.Abs(p.Value)), cmp.Compare(p.A, q.A), cmp.Compare(p.B, q.B))
	})
	fit.Correlations = fit.Correlations[:min(len(fit.Correlations), maxCorrelations)]
	return fit
}
