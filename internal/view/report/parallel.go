package report

import (
	"fmt"
	"slices"

	"github.com/atoll-opt/atoll/internal/view/chart"
	"github.com/atoll-opt/atoll/internal/view/describe"
)

const (
	mostParallelAxes    = 20
	mostParallelOutputs = 8
	mostParallelLines   = 50
	boldParallelLines   = 10
)

// parallel draws the best points, or the front, as lines across the variables' ranges and the outputs.
func (s *scene) parallel() group {
	outputs := s.outputs[:min(len(s.outputs), mostParallelOutputs)]
	inputs := s.telling(mostParallelAxes - len(outputs))
	if s.best == nil || len(inputs) == 0 || len(inputs)+len(outputs) < 3 {
		return group{}
	}
	classes, note := s.runnersUp(inputs), "Points that nearly coincide are drawn once. Where the lines bunch, a good result needs the variable there."
	if len(s.front) > 0 {
		classes, note = s.frontInBands(), "Lines that cross between two goals show a trade-off."
	}
	note = "Each line is a point. A variable's axis is its whole range, and an output's spans these lines and its limits. " + note
	if len(inputs) < len(s.ranked) {
		note += fmt.Sprintf(" Shown are the %d variables that seem to matter most.", len(inputs))
	}
	note += outputsNote(len(outputs), len(s.outputs))
	drawn, axes := []*run{s.best}, parallelAxes(asAxes(inputs))
	for _, c := range classes {
		drawn = append(drawn, c.points...)
	}
	for _, o := range outputs {
		axes = append(axes, o.overAll(drawn))
	}
	plot := axes.chart(len(inputs))
	for _, c := range classes {
		lines := make([][]chart.Point, len(c.points))
		for i, p := range c.points {
			lines[i] = axes.line(p, 0.2)
		}
		plot.Lines(c.Color, 1.2, lines...)
	}
	plot.Lines(inkColor, 2.5, axes.line(s.best, 0))
	axes.label(plot)
	g := group{[]figure{{SVG: plot.SVG(fullWidth, 320, "Parallel coordinates of the best points")}}, s.legend(classes), note}
	g.Legend = append(g.Legend, limitKey(outputs...)...)
	return g
}

// runnersUp returns the best points that lie apart, in the order of drawing. The
// very best would not do: once a search has converged, they are all one line.
func (s *scene) runnersUp(inputs []input) []class {
	chosen := []*run{s.best}
	others := slices.DeleteFunc(bestPart(s.points, 1), func(p *run) bool { return !apart(inputs, p.x, s.best.x) })
	for _, p := range others[:(len(others)+1)/2] {
		if len(chosen) <= mostParallelLines && !slices.ContainsFunc(chosen, func(q *run) bool { return !apart(inputs, p.x, q.x) }) {
			chosen = append(chosen, p)
		}
	}
	var classes []class
	add := func(in chart.Color, points []*run) {
		if n := len(points); n > 0 {
			label := fmt.Sprintf("next %d, %s as far as %s", n, s.goals[0].name(40), describe.Rounded(s.goals[0].of(points[n-1])))
			if points[n-1].Violation > 0 {
				label = fmt.Sprintf("next %d, infeasible", n)
			} else if s.Sketch.noisy() {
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

type parallelAxes []axis

func (a parallelAxes) place(axis int, at float64) chart.Point {
	return chart.Point{X: (float64(axis) + 0.5) / float64(len(a)), Y: 0.06 + 0.88*at}
}

// room is how many characters fit between two axes.
func (a parallelAxes) room() int { return min(fullWidth/len(a)*2/13, 40) }

// chart shades the outputs, which follow so many inputs.
func (a parallelAxes) chart(inputs int) *chart.Chart {
	var names chart.Axis
	var uprights [][]chart.Point
	for i, each := range a {
		names.Ticks = append(names.Ticks, chart.Tick{At: a.place(i, 0).X, Label: each.name(a.room())})
		uprights = append(uprights, []chart.Point{a.place(i, 0), a.place(i, 1)})
	}
	plot := chart.New(names, chart.Axis{})
	plot.Boxes(faded(inkColor, 0x0a), [2]chart.Point{{X: float64(inputs) / float64(len(a))}, {X: 1, Y: 1}})
	plot.Lines(faded(inkColor, 0x50), 1, uprights...)
	return plot
}

func (a parallelAxes) line(p *run, spread float64) []chart.Point {
	line := make([]chart.Point, len(a))
	for i, each := range a {
		line[i] = a.place(i, each.place(p, spread))
	}
	line[0].Name = p.name()
	return line
}

func (a parallelAxes) label(plot *chart.Chart) {
	for i, each := range a {
		for _, limit := range each.limits() {
			at := a.place(i, limit)
			plot.Lines(limitColor, 3, []chart.Point{{X: at.X - 0.01, Y: at.Y}, {X: at.X + 0.01, Y: at.Y}})
		}
		for _, t := range each.ends(a.room()) {
			plot.Label(a.place(i, t.At), describe.Short(t.Label, a.room()+1))
		}
	}
}

func endTicks(s chart.Scale) []chart.Tick {
	low, high := s.Ends()
	ticks := []chart.Tick{{At: -0.04, Label: brief(low)}, {At: 1.04, Label: brief(high)}}
	if s.IsLog() {
		ticks = append(ticks, chart.Tick{At: 0.5, Label: "log"})
	}
	return ticks
}

func brief(v float64) string {
	if label := chart.Label(v + 0); len(label) <= 8 { // -0 + 0 is 0
		return label
	}
	return fmt.Sprintf("%.4g", v)
}
