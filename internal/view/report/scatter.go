package report

import (
	"fmt"
	"slices"

	"github.com/atoll-opt/atoll/internal/view/chart"
	"github.com/atoll-opt/atoll/internal/view/describe"
)

// class is points that are drawn alike.
type class struct {
	key
	points []*run
}

// classes sorts the points, in the order of drawing.
func (s *scene) classes() []class {
	const failed, infeasible, other, good = 0, 1, 2, 3
	classes := []class{
		failed: {key: key{faded(failedColor, 0xb0), "failed"}}, infeasible: {key: key{infeasibleColor, "infeasible"}},
		other: {key: key{otherColor, "others"}}, good: {key: key{goodColor, "best fifth"}},
	}
	goodOnes := bestPart(s.points, 5)
	isGood := func(p *run) bool { return byRank(p, goodOnes[len(goodOnes)-1]) <= 0 }
	if len(s.goals) > 1 {
		classes[good].Label, isGood = "front", s.growth.holds
	}
	for _, p := range s.points {
		kind := other
		switch {
		case p.Failed:
			kind = failed
		case p.Violation > 0:
			kind = infeasible
		case isGood(p):
			kind = good
		}
		classes[kind].points = append(classes[kind].points, p)
	}
	return slices.DeleteFunc(classes, func(c class) bool { return len(c.points) == 0 })
}

func (s *scene) legend(classes []class) (keys []key) {
	if s.best != nil {
		keys = append(keys, key{inkColor, s.bestLabel()})
	}
	for _, c := range slices.Backward(classes) {
		keys = append(keys, c.key)
	}
	return keys
}

// cloud is a plot of points. Failed evaluations have a strip of their own along the top.
type cloud struct {
	x, y           axis
	xLabel, yLabel string
	classes        []class
	best           *run // may be nil
}

func (c cloud) figure(title, description string, width, height int) figure {
	xAxis, yAxis := chart.Axis{Label: c.xLabel, Ticks: c.x.ticks(width / 8)}, chart.Axis{Label: c.yLabel, Ticks: c.y.ticks(80), Grid: true}
	top, count := 1.0, 0
	for _, each := range c.classes {
		if count += len(each.points); each.points[0].Failed {
			top = 0.86
			for i := range yAxis.Ticks {
				yAxis.Ticks[i].At *= top
			}
			yAxis.Ticks = append(yAxis.Ticks, chart.Tick{At: 1, Label: "failed"})
		}
	}
	dot := func(p *run, spread float64) chart.Point {
		if p.Failed {
			return chart.Point{X: c.x.place(p, spread), Y: 1, Name: p.name()}
		}
		return chart.Point{X: c.x.place(p, spread), Y: top * c.y.place(p, spread), Name: p.name()}
	}
	plot, size := chart.New(xAxis, yAxis), 3.0
	for _, at := range c.x.limits() {
		plot.Lines(limitColor, 1.5, []chart.Point{{X: at}, {X: at, Y: top}})
	}
	for _, at := range c.y.limits() {
		plot.Lines(limitColor, 1.5, []chart.Point{{Y: top * at}, {X: 1, Y: top * at}})
	}
	if width > quarterWidth {
		size++
	}
	if count < 500 {
		size++
	}
	for _, each := range c.classes {
		dots := make([]chart.Point, len(each.points))
		for i, p := range each.points {
			dots[i] = dot(p, 0.6)
		}
		plot.Dots(each.Color, size, dots...)
	}
	if c.best != nil {
		plot.Dots(whiteColor, size+7, dot(c.best, 0))
		plot.Dots(inkColor, size+4, dot(c.best, 0))
	}
	return figure{Title: title, SVG: plot.SVG(width, height, description)}
}

// scatters draws each goal against the variables, and against the other outputs, in about so many panels.
func (s *scene) scatters(mostPanels int) (all []panels) {
	if s.Sketch.count == s.Sketch.failed {
		return nil
	}
	classes, room := s.classes(), max(1, mostPanels/len(s.goals))
	succeeded := slices.DeleteFunc(slices.Clone(classes), func(c class) bool { return c.points[0].Failed })
	others := slices.Clone(s.outputs[len(s.goals):])
	others = others[:min(len(others), max(1, room/3))]
	for i, o := range others {
		others[i] = o.overMost(s.points)
	}
	for _, goal := range s.goals {
		goal = goal.overMost(s.points)
		inputs := s.ranked[:min(len(s.ranked), max(1, room-len(others)))]
		p := s.against(goal, "variable", asAxes(inputs), classes)
		if len(inputs) < len(s.ranked) {
			p.Note += fmt.Sprintf(" Shown are the %d of %s variables that seem to matter most.", len(inputs), describe.Count(int64(len(s.ranked))))
		}
		q := s.against(goal, "output", asAxes(others), succeeded)
		q.Legend = append(q.Legend, limitKey(others...)...)
		if n := len(s.outputs) - len(s.goals); len(others) < n {
			q.Note += fmt.Sprintf(" Shown are the first %d of %s other outputs.", len(others), describe.Count(int64(n)))
		}
		all = append(all, p, q)
	}
	return slices.DeleteFunc(all, func(p panels) bool { return len(p.Figures) == 0 || len(succeeded) == 0 })
}

func (s *scene) against(goal output, kind string, axes []axis, classes []class) panels {
	p := panels{ID: fmt.Sprintf("%s-%ss-%d", s.Status.GetId(), kind, goal.Place), Title: s.heading(goal) + " against each " + kind}
	p.Legend, p.Note = s.legend(classes), "The "+goal.name(40)+" is on the vertical axis"
	if goal.scale.IsLog() {
		p.Note += ", on a log scale"
	}
	p.Note += "; what lies beyond an axis is drawn on its edge."
	if s.Sketch.noisy() {
		p.Note += " The small dots are single noisy evaluations, so some look better than the answer by luck."
	}
	p.Note += s.sampleNote()
	width, height := sizeFor(len(axes))
	for _, x := range axes {
		plot := cloud{x: x, y: goal, classes: classes, best: s.best}
		p.Figures = append(p.Figures, plot.figure(x.name(32), s.heading(goal)+" against "+x.name(32), width, height))
	}
	return p
}

func (s *scene) sampleNote() string {
	if drawn := int64(len(s.points)); drawn < s.Sketch.count {
		return fmt.Sprintf(" These are %s of the %s evaluations: the very best, and a sample that favours early ones.", describe.Count(drawn), describe.Count(s.Sketch.count))
	}
	return ""
}
