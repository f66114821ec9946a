package dispatch

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/problem"
)

const (
	noteNoise = "one point gave two different results, so the best may be just a lucky one; " +
		"if the objective is noisy, start a job with `objective.noisy: true`: "
	noteNoisyFront = "one point gave two different results, so the front may be made of lucky ones: "
	// sameWithin allows for a threaded simulator, whose sums depend on their order.
	sameWithin = 1e-9
	// maxSighted is how many numbers a job remembers before it starts afresh.
	maxSighted = 1 << 14
)

// sightings holds the goals and the constraints of recent points, by a hash of the vector.
type sightings map[uint64][]float64

// judged returns the goals and the constraints among an evaluation's values.
func (j *Job) judged(values []float64) []float64 {
	return values[:j.problem.Count(problem.Goal)+j.problem.Count(problem.Constraint)]
}

// watchForNoise notes if a job that expects one result for each point gets another.
func (j *Job) watchForNoise(x, values []float64) {
	objective := j.spec.GetObjective()
	if objective.GetNoisy() || strings.HasPrefix(objective.GetName(), spec.BuiltinPrefix) || len(values) == 0 || problem.Failed(values) {
		return
	}
	key, judged := hashOf(x), j.judged(values)
	earlier, seen := j.sightings[key]
	if !seen {
		if j.sightings == nil || len(j.sightings)*len(judged) >= maxSighted {
			j.sightings = sightings{}
		}
		j.sightings[key] = slices.Clone(judged)
	}
	for i, was := range earlier {
		if math.Abs(judged[i]-was) > sameWithin*math.Abs(was) {
			note := noteNoise
			if j.problem.Count(problem.Goal) > 1 { // which cannot be `noisy`
				note = noteNoisyFront
			}
			j.noteOnce(note, fmt.Sprintf("%s was %v, and then %v", j.problem.Outputs()[i], was, judged[i]))
			return
		}
	}
}
