package study

import (
	"fmt"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/study/stage"
)

const (
	noteNoise = "one point gave two different results, so the best may be just a lucky one; " +
		"if the objective is noisy, start a job with `objective.noisy: true`: "
	noteNoisyFront = "one point gave two different results, so the front may be made of lucky ones: "
	// maxSighted is how many numbers a job remembers before it starts afresh.
	maxSighted = 1 << 14
)

// sightings holds the goals and the constraints of recent points, by a hash of the vector.
type sightings map[uint64][]float64

// watchForNoise notes if a job that expects one result for each point gets another.
func (s *Study) watchForNoise(x, values []float64) {
	objective := s.spec.GetObjective()
	if objective.GetNoisy() || strings.HasPrefix(objective.GetName(), spec.BuiltinPrefix) || len(values) == 0 || problem.Failed(values) {
		return
	}
	key, judged := stage.Hash(x), values[:s.problem.Count(problem.Goal)+s.problem.Count(problem.Constraint)]
	earlier, seen := s.sightings[key]
	if !seen {
		if s.sightings == nil || len(s.sightings)*len(judged) >= maxSighted {
			s.sightings = sightings{}
		}
		s.sightings[key] = slices.Clone(judged)
	}
	for i, was := range earlier {
		if !problem.Agree(was, judged[i]) {
			note := noteNoise
			if s.problem.Count(problem.Goal) > 1 { // which cannot be `noisy`
				note = noteNoisyFront
			}
			s.notes.AddOnce(note, fmt.Sprintf("%s was %v, and then %v", s.problem.Outputs()[i], was, judged[i]))
			return
		}
	}
}
