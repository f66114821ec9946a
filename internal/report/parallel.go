package report

import (
	"fmt"
	"slices"

	"github.com/atoll-opt/atoll/internal/chart"
	"github.com/atoll-opt/atoll/internal/describe"
)

const (
	mostParallelAxes  = 20
	mostParallelLines = 80
)

// parallel draws each good point as a line across the first inputs' ranges.
func (j Job) parallel(inputs []input) group {
	d := j.Digest
	elite, good := d.elite.list(), d.good()
	if len(elite) == 0 || len(inputs) < 2 {
		return group{}
	}
	note := "Each line is a point, and each axis a variable's whole range. Where the lines bunch, the search has pinned the variable down."
	if len(inputs) > mostParallelAxes {
		note += fmt.Sprintf(" Shown are the %d variables that seem to matter most.", mostParallelAxes)
	}
	axes := parallelAxes(slices.SortedFunc(slices.Values(inputs[:min(len(inputs), mostParallelAxes)]), inJobOrder))
	var spread []*point
	for i := 0; i < len(good); i += 1 + len(good)/mostParallelLines {
		spread = append(spread, good[i])
	}
	classes := []class{{key{faded(goodColor, 0x48), "best fifth"}, spread}, {key{goodColor, fmt.Sprint("best ", len(elite))}, elite}}

	plot := axes.chart()
	for _, c := range classes {
		lines := make([][]chart.Point, len(c.points))
		for i, p := range c.points {
			lines[i] = axes.line(p, 0.25)
		}
		plot.Lines(c.Color, 1, lines...)
	}
	if x := j.Status.GetBest().GetX(); len(x) == len(elite[0].x) {
		plot.Lines(inkColor, 2.5, axes.line(&point{x: x}, 0))
	}
	axes.label(plot)
	return group{[]figure{{SVG: plot.SVG(fullWidth, 320, "Parallel coordinates of the best points")}}, j.legend(classes), note}
}

type parallelAxes []input

func (a parallelAxes) place(axis int, at float64) chart.Point {
	return chart.Point{X: (float64(axis) + 0.5) / float64(len(a)), Y: 0.06 + 0.88*at}
}

// room is how many characters fit between two axes.
func (a parallelAxes) room() int { return min(fullWidth/len(a)*2/13, 40) }

func (a parallelAxes) chart() *chart.Chart {
	var names chart.Axis
	var uprights [][]chart.Point
	for i, in := range a {
		names.Ticks = append(names.Ticks, chart.Tick{At: a.place(i, 0).X, Label: in.name(a.room())})
		uprights = append(uprights, []chart.Point{a.place(i, 0), a.place(i, 1)})
	}
	plot := chart.New(names, chart.Axis{})
	plot.Lines(faded(inkColor, 0x50), 1, uprights...)
	return plot
}

func (a parallelAxes) line(p *point, spread float64) []chart.Point {
	line := make([]chart.Point, len(a))
	for i, in := range a {
		line[i] = a.place(i, in.spreadAt(p, spread))
	}
	return line
}

func (a parallelAxes) label(plot *chart.Chart) {
	for i, in := range a {
		ticks := []chart.Tick{{At: -0.04, Label: brief(in.variable.GetMin())}, {At: 1.04, Label: brief(in.variable.GetMax())}}
		if in.levels > 0 {
			ticks = in.ticks(a.room() * in.levels)
		}
		for _, t := range ticks {
			plot.Label(a.place(i, t.At), describe.Short(t.Label, a.room()+1))
		}
	}
}

func brief(v float64) string {
	if label := chart.Label(v); len(label) <= 8 {
		return label
	}
	return fmt.Sprintf("%.3g", v)
}
