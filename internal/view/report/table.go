package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/atoll-opt/atoll/internal/view/describe"
)

const mostTableOutputs, mostTableInputs = 30, 60

// tableView lists evaluations, the best first.
type tableView struct {
	Columns []string
	Rows    []tableRow
	Note    string
}

type tableRow struct {
	ID            int64
	Result, Cause string
	Balanced      bool
	Cells         []tableCell
}

// tableCell has an Exact only if that differs from its Value.
type tableCell struct {
	reading
	Unmet bool
}

func cellOf(r reading, met bool) tableCell {
	if r.Exact == r.Value {
		r.Exact = ""
	}
	return tableCell{r, !met}
}

// tableOf lays out points under the first outputs and some inputs.
func (s *scene) tableOf(points []*run, outputs []output, inputs []input) *tableView {
	view := new(tableView)
	for _, a := range slices.Concat(asAxes(outputs), asAxes(inputs)) {
		view.Columns = append(view.Columns, a.name(30))
	}
	for _, p := range points {
		row := tableRow{ID: p.id, Result: s.result(p), Cause: describe.Short(p.cause, 120), Cells: make([]tableCell, len(outputs), len(view.Columns))}
		for i, o := range outputs {
			if !p.Failed {
				row.Cells[i] = cellOf(readingOf(o.of(p)), o.Met(o.of(p)))
			}
		}
		for _, in := range inputs {
			row.Cells = append(row.Cells, cellOf(in.reading(p.x[in.index]), true))
		}
		view.Rows = append(view.Rows, row)
	}
	return view
}

func (s *scene) result(p *run) string {
	switch {
	case p.Failed:
		return "failed"
	case !p.Feasible():
		return "infeasible"
	case s.growth.holds(p):
		return "front"
	case len(s.goals) == 1 && s.best != nil && p.id == s.best.id && !s.Sketch.noisy():
		return "best"
	}
	return "ok"
}

// table lists as many evaluations as fit in so many cells.
func (s *scene) table(mostCells int) *tableView {
	sk := s.Sketch
	if sk.count == 0 {
		return nil
	}
	outputs, inputs := s.outputs[:min(len(s.outputs), mostTableOutputs)], s.inputs
	if len(inputs) > mostTableInputs {
		inputs = s.telling(mostTableInputs)
	}
	points := inTurns(s.front, sk.elite.list(), sk.lost.list(), sk.latest.list(), sk.sample.list())
	points = slices.DeleteFunc(points, func(p *run) bool { return p.id == 0 })
	points = points[:min(len(points), mostCells/(3+len(outputs)+len(inputs)))]
	behind := func(p *run) int {
		if s.growth.holds(p) {
			return 0
		}
		return 1
	}
	slices.SortFunc(points, func(a, b *run) int { return cmp.Or(behind(a)-behind(b), byRank(a, b)) })

	view := s.tableOf(points, outputs, inputs)
	view.Note = "The table has every evaluation."
	if int64(len(points)) < sk.count {
		view.Note = fmt.Sprintf("The table has %s of the %s evaluations: the best, the latest, some that failed, and a sample that favours early ones. "+
			"`atoll export` lists them all.", describe.Count(int64(len(points))), describe.Count(sk.count))
	}
	if len(inputs) < len(s.inputs) {
		view.Note += fmt.Sprintf(" It has room for the %d variables that seem to matter most.", len(inputs))
	}
	if len(outputs) < len(s.outputs) {
		view.Note += fmt.Sprintf(" It has room for the first %d outputs.", len(outputs))
	}
	return view
}

// inTurns takes a point from each list in turn, so that any start of the result has some of each.
func inTurns(lists ...[]*run) (all []*run) {
	for turn, taken := 0, -1; len(all) > taken; turn++ {
		taken = len(all)
		for _, list := range lists {
			if turn < len(list) {
				all = append(all, list[turn])
			}
		}
	}
	return distinct(all)
}
