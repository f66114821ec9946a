package dispatch

import (
	"slices"
	"time"

	"github.com/atoll-opt/atoll/optimizer"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// A running job's status is stored with every commit, so it holds less of the front than the last one does.
const (
	runningPoints, runningNumbers = 200, 4 << 10
	finalPoints, finalNumbers     = 2000, 32 << 10
)

// It takes about a microsecond a point to go through a front. One beyond quickFront is therefore
// described anew only after restPerPoint for each, and until then the status lags.
const (
	quickFront   = 2000
	restPerPoint = 20 * time.Microsecond
)

// findings is what a job's search has found, as of some moment.
type findings struct {
	at     time.Time
	result optimizer.Result
	best   *atollv1.Best
	front  []*atollv1.Best
}

// findingsAt has counts that are up to date, even where its points are not.
func (j *Job) findingsAt(now time.Time) findings {
	f, ended := &j.findings, j.reason != "" || j.search.Stopped() != ""
	if size := f.result.FrontSize; !ended && size > quickFront && now.Sub(f.at) < time.Duration(size)*restPerPoint {
		f.result.Evaluations, f.result.Failed = j.total.evaluations-j.earlier.evaluations, j.total.failed-j.earlier.failed
		return *f
	}
	*f = findings{at: now, result: j.search.Result()}
	if f.best = j.best(f.result); f.result.FrontSize == 0 {
		return *f
	}
	points, numbers := runningPoints, runningNumbers
	if ended {
		points, numbers = finalPoints, finalNumbers
	}
	endsAndBest := len(f.result.Goals) + 1
	for _, p := range j.search.Front(max(endsAndBest, min(points, numbers/(j.dimension+j.problem.Scalars())))) {
		f.front = append(f.front, &atollv1.Best{
			Value: p.Goals[0], Goals: p.Goals, X: p.X, Constraints: p.Constraints, Recorded: p.Recorded,
			Feasible: true, Evaluation: j.idOf(p.Evaluation, p.Goals, p.Constraints),
		})
	}
	return *f
}

// idOf returns the job's id for a point of the front, given the search's. That is 0 for one from before a restart.
func (j *Job) idOf(inSearch int64, goals, constraints []float64) int64 {
	if inSearch > 0 {
		return j.earlier.lastID + inSearch
	}
	return j.earlier.ids[hashOf(slices.Concat(goals, constraints))]
}

// remember keeps an id for idOf: the first of equals, as a front does. It goes by the values, since
// a search may change a vector's last digit on taking it in.
func (j *Job) remember(id int64, values []float64) {
	key := hashOf(j.judged(values))
	if _, known := j.earlier.ids[key]; !known {
		j.earlier.ids[key] = id
	}
}
