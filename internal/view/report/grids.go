package report

import (
	"fmt"
	"slices"

	"github.com/atoll-opt/atoll/internal/view/chart"
	"github.com/atoll-opt/atoll/internal/view/describe"
)

// curveColors tell a family of curves apart, and from failed and infeasible runs.
var curveColors = []chart.Color{palette[0], palette[2], palette[3], palette[4], palette[6], palette[9]}

// gridView is each output over a grid of one or two variables.
type gridView struct {
	ID, Title, Note string
	Legend          []key
	Rows            [][]figure
}

// grids draws the outputs over each lattice, with about so many cells in all.
func (s *scene) grids(mostCells int) (views []gridView) {
	for _, l := range s.Sketch.lattices {
		if runs := l.runs(); slices.ContainsFunc(runs, func(p *run) bool { return !p.Failed }) {
			views = append(views, s.grid(l, runs, mostCells/len(s.Sketch.lattices)))
		}
	}
	return views
}

func (s *scene) grid(l *lattice, runs []*run, mostCells int) gridView {
	view := gridView{ID: fmt.Sprintf("%s-grid-%d", s.Status.GetId(), l.stage), Title: "The grid of " + l.axes[0].name(40)}
	if len(l.axes) > 1 {
		view.Title += " and " + l.axes[1].name(40)
	}
	var best *run
	if s.best != nil && slices.ContainsFunc(runs, func(p *run) bool { return p.id == s.best.id }) {
		best, view.Legend = s.best, []key{{inkColor, s.bestLabel()}}
	}
	outputs := s.outputs[:min(len(s.outputs), mostPlottedOutputs, max(1, mostCells/len(runs)))]
	width, _ := sizeFor(min(len(outputs), 2))
	marked := slices.DeleteFunc(s.classesOf(runs), func(c class) bool { return c.points[0].Feasible() })
	var figures []figure
	if along, curves := l.curves(); curves != nil {
		for _, c := range curves {
			if c.Label != "" {
				view.Legend = append(view.Legend, c.key)
			}
		}
		view.Legend = append(view.Legend, limitKey(outputs...)...)
		for _, o := range outputs {
			o = o.overAll(runs)
			plot := cloud{x: along, y: o, xLabel: labelOn(along.scale, along.name(30)), classes: marked, curves: curves, best: best}
			figures = append(figures, plot.figure(o.label(), o.name(32)+" along "+along.name(32), width, curveHeight))
		}
	} else {
		view.Note = "Each cell is a run. A blank one was not run."
		for _, o := range outputs {
			figures = append(figures, l.heatMap(o, runs, best, width))
		}
	}
	for _, c := range marked {
		view.Legend = append(view.Legend, c.key)
	}
	if l.thinned() {
		view.Note += " The grid is too fine to draw whole, so these are some of its levels, evenly spread."
	}
	view.Note += outputsNote(len(outputs), len(s.outputs))
	view.Rows = slices.Collect(slices.Chunk(figures, 2))
	return view
}

// curves returns the variable to draw along, and a curve for each level of any other. A place
// on a curve that has no run is nil. There are no curves if they would be too many to follow.
func (l *lattice) curves() (along input, curves []class) {
	x, family := 0, 1
	if len(l.axes) > 1 {
		first, second := l.axes[0], l.axes[1]
		if describe.IsText(first.variable) || !describe.IsText(second.variable) && len(first.shown) < len(second.shown) {
			x, family = 1, 0
		}
		if describe.IsText(l.axes[x].variable) || len(l.axes[family].shown) > len(curveColors) {
			return along, nil
		}
	}
	curves = []class{{key: key{Color: goodColor}}}
	if len(l.axes) > 1 {
		a := l.axes[family]
		curves = make([]class, len(a.shown))
		for i := range curves {
			curves[i].key = key{curveColors[i], a.name(30) + " = " + a.reading(a.value(i)).Value}
		}
	}
	for i := range curves {
		for place := range l.axes[x].shown {
			var cell [2]int
			cell[x], cell[family] = place, i
			curves[i].points = append(curves[i].points, l.cells[cell])
		}
	}
	return l.axes[x].input, curves
}
