package study

import (
	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// gain is the evaluation that last changed the first digits of the best. It tells a search that still
// improves from one that polishes. Its id is 0 for a point of the job's warm start.
type gain struct {
	outcome *problem.Outcome
	id      int64
}

// offer takes a point that the search begins from.
func (g *gain) offer(p *problem.Problem, from *atollv1.Point) {
	if len(from.GetValues()) == 0 {
		return
	}
	if o := p.Judge(from.GetValues()); !o.Failed && (g.outcome == nil || o.Better(g.outcome)) {
		g.outcome, g.id = &o, from.GetEvaluation()
	}
}

// note takes one of its results.
func (g *gain) note(p *problem.Problem, id int64, values []float64) {
	now, was := p.Judge(values), g.outcome
	switch {
	case now.Failed:
		return
	case was == nil:
	case !now.Better(was),
		was.Feasible() && problem.Negligible(was.Cost, now.Cost),
		!was.Feasible() && (was.Violation == now.Violation || problem.Negligible(was.Violation, now.Violation)):
		return
	}
	g.outcome, g.id = &problem.Outcome{Cost: now.Cost, Violation: now.Violation}, id
}
