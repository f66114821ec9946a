package report

import (
	"fmt"
	"slices"

	"github.com/atoll-opt/atoll/internal/view/chart"
	"github.com/atoll-opt/atoll/internal/view/describe"
)

const (
	mostParallelAxes  = 20
	mostParallelLines = 50
	boldParallelLines = 10
)

// parallel draws the best points as lines across the first inputs' ranges.
func (j Job) parallel(inputs []input) group {
	best := j.Status.GetBest().GetX()
	if len(best) != len(j.Sketch.spec.GetVariables()) || len(inputs) < 2 {
		return group{}
	}
	note := "Each line is a point, and each axis a variable's whole range. Points that nearly coincide are drawn once. " +
		"Where the lines bunch, a good result needs the variable there."
	if len(inputs) > mostParallelAxes {
		note += fmt.Sprintf(" Shown are the %d variables that seem to matter most.", mostParallelAxes)
	}
	axes := parallelAxes(slices.SortedFunc(slices.Values(inputs[:min(len(inputs), mostParallelAxes)]), inJobOrder))
	classes := j.Sketch.runnersUp(axes, best)
	plot := axes.chart()
	for _, c := range classes {
		lines := make([][]chart.Point, len(c.points))
		for i, p := range c.points {
			lines[i] = axes.line(p, 0.2)
		}
		plot.Lines(c.Color, 1.2, lines...)
	}
	plot.Lines(inkColor, 2.5, axes.line(&point{x: best}, 0))
	axes.label(plot)
	return group{[]figure{{SVG: plot.SVG(fullWidth, 320, "Parallel coordinates of the best points")}}, j.legend(classes), note}
}

// runnersUp returns the best points that lie apart, in the order of drawing. The
// very best would not do: once a search has converged, they are all one line.
func (sk *Sketch) runnersUp(inputs []input, best []float64) []class {
	chosen := []*point{{x: best}}
	others := slices.DeleteFunc(bestPart(sk.drawn(), 1), func(p *point) bool { return !apart(inputs, p.x, best) })
	for _, p := range others[:(len(others)+1)/2] {
		if len(chosen) <= mostParallelLines && !slices.ContainsFunc(chosen, func(q *point) bool { return !apart(inputs, p.x, q.x) }) {
			chosen = append(chosen, p)
		}
	}
	var classes []class
	add := func(in chart.Color, points []*point) {
		if n := len(points); n > 0 {
			label := fmt.Sprintf("next %d, %s as far as %s", n, describe.Goal(sk.spec), describe.Rounded(sk.value(points[n-1].Cost)))
			if points[n-1].Violation > 0 {
				label = fmt.Sprintf("next %d, infeasible", n)
			} else if sk.noisy() {
				label = fmt.Sprintf("%d that did well once", n)
			}
			classes = append(classes, class{key{in, label}, points})
		}
	}
	bold := min(len(chosen), 1+boldParallelLines)
	add(otherColor, chosen[bold:])
	add(goodColor, chosen[1:bold])
	return classes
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
		low, high := describe.Range(in.variable)
		ticks := []chart.Tick{{At: -0.04, Label: brief(low)}, {At: 1.04, Label: brief(high)}}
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
