package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/view/chart"
	"github.com/atoll-opt/atoll/internal/view/describe"
)

// scatterDecades keeps the shape of the landscape from being squeezed into the
// top of the plot by a search that has converged to many digits.
const scatterDecades = 4

// class is points that are drawn alike.
type class struct {
	key
	points []*point
}

// scatter draws the value against each of the first inputs. Failed evaluations
// have a strip of their own along the top.
func (j Job) scatter(inputs []input, mostPanels int) group {
	sk := j.Sketch
	if sk.count == sk.failed {
		return group{}
	}
	classes, y := sk.classes(), sk.valueScale()
	yAxis, height := axisOf("", y, 4), 1.0
	if sk.failed > 0 {
		height = 0.86
		for i := range yAxis.Ticks {
			yAxis.Ticks[i].At *= height
		}
		yAxis.Ticks = append(yAxis.Ticks, chart.Tick{At: 1, Label: "failed"})
	}
	g := group{Note: sk.scatterNote(y, len(inputs), mostPanels)}
	inputs = inputs[:min(len(inputs), mostPanels)]
	width, tall, dot := quarterWidth, panelHeight, 3.0
	if len(inputs) <= 2 {
		width, tall, dot = widthFor(len(inputs)), curveHeight, 4
	}
	if sk.count < 500 {
		dot++
	}
	for _, in := range inputs {
		plot := chart.New(chart.Axis{Ticks: in.ticks(width / 8)}, yAxis)
		for _, c := range classes {
			dots := make([]chart.Point, len(c.points))
			for i, p := range c.points {
				if dots[i] = (chart.Point{X: in.spreadAt(p, 0.6), Y: 1}); !p.Failed {
					dots[i].Y = height * y.At(sk.value(p.Cost))
				}
			}
			plot.Dots(c.Color, dot, dots...)
		}
		if best := j.Status.GetBest(); in.index < len(best.GetX()) {
			at := chart.Point{X: in.at(best.GetX()[in.index]), Y: height * y.At(best.GetValue())}
			plot.Dots(whiteColor, 10, at)
			plot.Dots(inkColor, 7, at)
		}
		g.Figures = append(g.Figures, figure{Title: in.name(32), SVG: plot.SVG(width, tall, j.heading()+" against "+in.name(32))})
	}
	g.Legend = j.legend(classes)
	return g
}

// heading is the goal at the start of a sentence. A user's name keeps its case.
func (j Job) heading() string {
	if j.Sketch.spec.GetGoal() == "" {
		return "Value"
	}
	return describe.Goal(j.Sketch.spec)
}

func (j Job) legend(classes []class) []key {
	var keys []key
	if best := j.Status.GetBest(); describe.Unmeasured(best) {
		keys = append(keys, key{inkColor, "luckiest"})
	} else if best.GetFeasible() {
		keys = append(keys, key{inkColor, "best"})
	} else if best != nil {
		keys = append(keys, key{inkColor, "least violation"})
	}
	for _, c := range slices.Backward(classes) {
		keys = append(keys, c.key)
	}
	return keys
}

// classes sorts the points, in the order of drawing.
func (sk *Sketch) classes() []class {
	const failed, infeasible, other, good = 0, 1, 2, 3
	classes := []class{
		failed: {key: key{faded(failedColor, 0xb0), "failed"}}, infeasible: {key: key{infeasibleColor, "infeasible"}},
		other: {key: key{otherColor, "others"}}, good: {key: key{goodColor, "best fifth"}},
	}
	goodOnes := bestPart(sk.drawn(), 5)
	for _, p := range sk.drawn() {
		kind := other
		switch {
		case p.Failed:
			kind = failed
		case p.Violation > 0:
			kind = infeasible
		case byRank(p, goodOnes[len(goodOnes)-1]) <= 0:
			kind = good
		}
		classes[kind].points = append(classes[kind].points, p)
	}
	return slices.DeleteFunc(classes, func(c class) bool { return len(c.points) == 0 })
}

// valueScale spans the values drawn but for the worst hundredth.
func (sk *Sketch) valueScale() chart.Scale {
	var costs []float64
	for _, p := range sk.drawn() {
		if !p.Failed && finite(p.Cost) {
			costs = append(costs, p.Cost)
		}
	}
	if len(costs) == 0 {
		return chart.Fit(nil)
	}
	slices.Sort(costs)
	costs = withoutPenalty(costs)
	costs = costs[:len(costs)-len(costs)/100]
	floor := costs[0]
	if floor >= 0 {
		floor = costs[len(costs)*9/10] / math.Pow10(scatterDecades)
	}
	for i, s := range costs {
		costs[i] = sk.value(max(s, floor))
	}
	return chart.Fit(costs)
}

// withoutPenalty drops from sorted costs a stand-in for failure, such as 1e30:
// a worst cost that recurs, and dwarfs all others.
func withoutPenalty(costs []float64) []float64 {
	worst := costs[len(costs)-1]
	first := slices.Index(costs, worst)
	if first > 1 && first < len(costs)-1 && worst/1000 > max(-costs[0], costs[first-1]) {
		return costs[:first]
	}
	return costs
}

func (sk *Sketch) scatterNote(y chart.Scale, inputs, mostPanels int) string {
	note := "The " + describe.Goal(sk.spec) + " is on the vertical axis"
	if y.IsLog() {
		note += ", on a log scale"
	}
	note += "; what lies beyond it is drawn on its edge."
	if sk.noisy() {
		note += " The small dots are single noisy evaluations, so some look better than the answer by luck."
	}
	if sampled := int64(len(sk.drawn())); sampled < sk.count {
		note += fmt.Sprintf(" These are %s of the %s evaluations: the very best, and a sample that favours early ones.", describe.Count(sampled), describe.Count(sk.count))
	}
	if inputs > mostPanels {
		note += fmt.Sprintf(" Shown are the %d of %s variables that seem to matter most.", mostPanels, describe.Count(int64(inputs)))
	}
	return note
}
