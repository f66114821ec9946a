package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/atoll-opt/atoll/internal/view/chart"
)

// bandColors tell parts of a front apart, from the best in the first goal to the worst.
var bandColors = []chart.Color{0x1463b8b0, 0x1d9a6cb0, 0xb3a712b0, 0xb8429cb0}

// alongFront draws each variable, constraint and recorded output of the front against the goal that it follows most closely.
func (s *scene) alongFront(members class, mostPanels int) panels {
	view := panels{ID: s.Status.GetId() + "-along", Title: "Along the front"}
	if len(s.front) < 2 {
		return view
	}
	view.Legend = s.legend([]class{members})
	view.Note = "A variable's axis is its whole range. One that stays level is the same in every good design, and one that slopes makes the trade-off."
	axes := asAxes(s.telling(max(1, mostPanels*2/3)))
	for _, o := range s.outputs[len(s.goals):] {
		axes = append(axes, o.overAll(members.points))
	}
	axes = axes[:min(len(axes), mostPanels)]
	if len(axes) < len(s.ranked)+len(s.outputs)-len(s.goals) {
		view.Note += " Not all variables and outputs are shown."
	}
	goals := slices.Clone(s.goals)
	if len(goals) == 2 {
		goals = goals[:1] // the other only mirrors it
	} else {
		view.Note += " Each is drawn against the goal that it follows most closely."
	}
	places := func(a axis) (all []float64) {
		for _, p := range members.points {
			all = append(all, a.place(p, 0))
		}
		return all
	}
	for i := range goals {
		goals[i] = goals[i].overAll(members.points)
	}
	width, height := sizeFor(len(axes))
	for _, y := range axes {
		closeness := func(goal output) float64 { return math.Abs(stat.Correlation(places(goal), places(y), nil)) }
		x := slices.MaxFunc(goals, func(a, b output) int { return cmp.Compare(closeness(a), closeness(b)) })
		plot := cloud{x: x, y: y, xLabel: x.label(), classes: []class{members}, best: s.best}
		view.Figures = append(view.Figures, plot.figure(y.name(32), y.name(32)+" along the front", width, height))
	}
	return view
}

// frontInBands splits some of the front by its first goal.
func (s *scene) frontInBands() (classes []class) {
	points, goal := thinned(s.front, 2*mostParallelLines), s.goals[0]
	for band := range slices.Chunk(points, (len(points)+len(bandColors)-1)/len(bandColors)) {
		label := fmt.Sprintf("%s %.4g to %.4g", goal.name(40), goal.of(band[0]), goal.of(band[len(band)-1]))
		classes = append(classes, class{key{bandColors[len(classes)], label}, band})
	}
	slices.Reverse(classes) // a legend lists the last first
	return classes
}
