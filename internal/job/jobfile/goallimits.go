package jobfile

import (
	"slices"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/simulator"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// limitGoals lets a constraint have a goal's name. As an output has just one role, the constraint
// is renamed, and an output of that name is added which repeats the goal.
func limitGoals(s *atollv1.JobSpec, outputs map[string]simulator.Output) {
	for _, c := range s.Constraints {
		if !slices.ContainsFunc(spec.Goals(s), func(g *atollv1.Goal) bool { return g.Name == c.Name }) {
			continue
		}
		name := c.Name + "_limit"
		for taken := spec.Problem(s).Outputs(); slices.ContainsFunc(taken, func(o problem.Output) bool { return o.Name == name }); {
			name += "_"
		}
		outputs[name], c.Name = simulator.Output{Formula: "`" + c.Name + "`"}, name
	}
}
