package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/view/describe"
)

const rowsInView = 19 // the height of .tall in the style sheet

// reading is a number for a glance, and in full.
type reading struct{ Value, Exact string }

func readingOf(x float64) reading { return reading{describe.Rounded(x), number.Format(x)} }

// variableRow is one line of the best point's table. Places and shares are percentages.
type variableRow struct {
	reading
	Name, Span, Bound, Interval string
	When                        string // the condition, if it is false
	Placed                      bool   // it has a place in a range
	Best, GoodFrom, GoodSpan    float64
	Share                       float64
	Effect                      string
}

// outputRow is a constraint or, with no Rule, a recorded output.
type outputRow struct {
	reading
	Name, Rule string
	Met        bool
}

// variablesView is the best point, and what is known of each variable.
type variablesView struct {
	Rows                     []variableRow
	Outputs                  []outputRow
	HasEffects, HasIntervals bool
	Note                     string
	Scrolls                  string  // the number of variables, if the table is too long to see at once
	ranked                   []input // those that are searched, the most telling first
}

func (j Job) variables(mostRows int) variablesView {
	sk, best := j.Sketch, j.Status.GetBest()
	inputs := inputsOf(sk.spec)
	view := variablesView{ranked: slices.DeleteFunc(slices.Clone(inputs), func(in input) bool { return in.levels == 1 })}
	if len(best.GetX()) != len(inputs) {
		return view
	}
	fit, good := fitEffects(inputs, sk.sample.list(), best.GetX()), bestPart(sk.sample.list(), 5)
	rows := make([]variableRow, len(inputs))
	inactive := describe.Inactive(sk.spec, best.GetX())
	for i, in := range inputs {
		rows[i] = in.row(best.GetX()[i], good)
		if rows[i].Interval = describe.Interval(best.GetFit(), i); inactive[i] {
			rows[i].When, rows[i].Bound, rows[i].Interval, rows[i].Placed = describe.Short(in.variable.GetWhen(), 60), "", "", false
		}
		if fit.shares != nil && in.levels != 1 {
			rows[i].Share, rows[i].Effect = 100*fit.shares[i], describe.Percent(max(fit.shares[i], 1e-9))
		}
	}
	slices.SortStableFunc(view.ranked, func(a, b input) int { return byWeight(rows[a.index], rows[b.index]) })
	if len(rows) > rowsInView && fit.shares != nil {
		slices.SortStableFunc(rows, byWeight)
	}
	if len(rows) > rowsInView {
		view.Scrolls = describe.Counted(int64(len(rows)), "variable")
	}
	view.Rows, view.HasEffects, view.Note = rows[:min(len(rows), mostRows)], fit.shares != nil, fit.note(describe.Goal(sk.spec))
	outputs := j.outputs()
	view.Outputs, view.HasIntervals = outputs[:min(len(outputs), mostRows/4)], best.GetFit() != nil
	if len(view.Rows) < len(rows) || len(view.Outputs) < len(outputs) {
		view.Note += " Not all rows are shown: `atoll status --json` gives the whole point."
	}
	return view
}

// byWeight puts first the variables of most effect, then those that the search has narrowed most.
func byWeight(a, b variableRow) int {
	return cmp.Or(cmp.Compare(b.Share, a.Share), cmp.Compare(a.GoodSpan, b.GoodSpan))
}

func (in input) row(x float64, good []*point) variableRow {
	row := variableRow{
		reading: readingOf(x), Name: in.name(60), Span: in.span(),
		Bound: describe.Bound(in.variable, x), Placed: in.variable.GetFormula() == "", Best: 100 * in.at(x),
	}
	if len(in.variable.GetChoices()) > 0 || in.variable.GetInteger() {
		text := describe.Short(number.FormatAs(in.variable, x), 60)
		row.reading = reading{text, text}
	}
	if len(good) > 0 {
		places := make([]float64, len(good))
		for i, p := range good {
			places[i] = 100 * in.at(p.x[in.index])
		}
		slices.Sort(places)
		row.GoodFrom = places[len(places)/20]
		row.GoodSpan = places[len(places)-1-len(places)/20] - row.GoodFrom
	}
	return row
}

func (e effects) note(goal string) string {
	if e.shares == nil {
		return "Effects are not estimated, as " + cmp.Or(e.why, "no variable is free") + "."
	}
	return fmt.Sprintf("Effect is a variable's share in how the %s varies over the ranges. It comes from a model that leaves out "+
		"interactions and predicts %s of the variation, so it is a rough guide: differences of a few per cent mean little.", goal, describe.Percent(e.explained))
}

func (j Job) outputs() (rows []outputRow) {
	s, best := j.Sketch.spec, j.Status.GetBest()
	for i, x := range best.GetConstraints()[:min(len(best.GetConstraints()), len(s.GetConstraints()))] {
		c := s.GetConstraints()[i]
		rows = append(rows, outputRow{readingOf(x), describe.Short(c.GetName(), 60), describe.Rule(c), describe.Met(c, x)})
	}
	for i, x := range best.GetRecorded()[:min(len(best.GetRecorded()), len(s.GetRecorded()))] {
		rows = append(rows, outputRow{reading: readingOf(x), Name: describe.Short(s.GetRecorded()[i], 60)})
	}
	return rows
}
