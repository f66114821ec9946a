package report

import "github.com/atoll-opt/atoll/internal/view/describe"

// rangesView is what each output spans, for a job with no search.
type rangesView struct {
	Rows    []rangeRow
	Limited bool // some output is
	Note    string
}

type rangeRow struct {
	Name, Rule, Verdict string
	Low, High           reading
	Met                 bool
}

func (s *scene) ranges(mostRows int) (view rangesView) {
	all := describe.Ranges(s.Status, s.Sketch.reader.Problem)
	for _, r := range all[:min(len(all), mostRows)] {
		row := rangeRow{Name: describe.Short(r.Name, 60), Low: readingOf(r.Low), High: readingOf(r.High), Met: r.AlwaysMet()}
		if r.Limited() {
			row.Rule, row.Verdict, view.Limited = describe.Purpose(r.Output), r.Verdict(), true
		}
		view.Rows = append(view.Rows, row)
	}
	view.Note = "The ranges count every run that gave a value, also one that is infeasible or outside." + outputsNote(len(view.Rows), len(all))
	return view
}
