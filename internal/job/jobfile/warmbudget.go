package jobfile

import (
	"fmt"
	"slices"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/problem/variable"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// UnrunNotes tell which rows without values the search of the valid job s leaves out of its warm
// start. They depend on the budget, which a flag may have changed since the file was read.
func UnrunNotes(s *atollv1.JobSpec) (notes []string) {
	const advice = "; to run each row once, in order, write study: [{points: FILE}] in place of warm_start"
	rows, repeats, runs := countWarmRuns(s)
	if budget := int(s.GetStop().GetEvaluations()); budget > 0 && runs > budget {
		start := ""
		if runs > rows-repeats {
			start = ", of which the start point takes one"
		}
		notes = append(notes, fmt.Sprintf("warm start: %d of %d rows will not be run, as the budget is %d evaluations%s%s", runs-budget, rows, budget, start, advice))
	}
	if repeats > 0 {
		notes = append(notes, fmt.Sprintf("warm start: %d of %d rows will not be run, as they repeat other points%s", repeats, rows, advice))
	}
	return notes
}

// countWarmRuns counts the rows without values, those of them that the cache answers, and the runs that
// the rest take together with the start point.
func countWarmRuns(s *atollv1.JobSpec) (rows, repeats, runs int) {
	points := s.GetWarmStart().GetPoints()
	if !slices.ContainsFunc(points, func(p *atollv1.Point) bool { return len(p.Values) == 0 }) {
		return 0, 0, 0
	}
	seen := map[string]bool{}
	needsRun := func(x []float64) bool {
		key := fmt.Sprint(x)
		isNew := !seen[key]
		seen[key] = true
		return isNew || s.GetObjective().GetNoCache()
	}
	for _, p := range points { // Those with values come first.
		switch needed := needsRun(p.X); {
		case len(p.Values) > 0:
		case needed:
			rows, runs = rows+1, runs+1
		default:
			rows, repeats = rows+1, repeats+1
		}
	}
	if variables := variable.All(s.Variables); slices.ContainsFunc(variables, (*variable.Variable).HasStart) {
		start := make([]float64, len(variables))
		for i, v := range variables {
			start[i] = v.Nearest(v.Start())
		}
		if derive := spec.Config(s).Derive; derive != nil {
			derive(start)
		}
		if needsRun(start) {
			runs++
		}
	}
	return rows, repeats, runs
}
