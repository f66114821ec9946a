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
	d := j.Digest
	if d.count == d.failed {
		return group{}
	}
	classes, y := d.classes(), d.valueScale()
	yAxis, height := axisOf("", y, 4), 1.0
	if d.failed > 0 {
		height = 0.86
		for i := range yAxis.Ticks {
			yAxis.Ticks[i].At *= height
		}
		yAxis.Ticks = append(yAxis.Ticks, chart.Tick{At: 1, Label: "failed"})
	}
	g := group{Note: d.scatterNote(y, len(inputs), mostPanels)}
	inputs = inputs[:min(len(inputs), mostPanels)]
	width, tall, dot := quarterWidth, panelHeight, 3.0
	if len(inputs) <= 2 {
		width, tall, dot = widthFor(len(inputs)), curveHeight, 4
	}
	if d.count < 500 {
		dot++
	}
	for _, in := range inputs {
		plot := chart.New(chart.Axis{Ticks: in.ticks(width / 8)}, yAxis)
		for _, c := range classes {
			dots := make([]chart.Point, len(c.points))
			for i, p := range c.points {
				if dots[i] = (chart.Point{X: in.spreadAt(p, 0.6), Y: 1}); !p.failed {
					dots[i].Y = height * y.At(d.signed(p.score))
				}
			}
			plot.Dots(c.Color, dot, dots...)
		}
		if best := j.Status.GetBest(); in.index < len(best.GetX()) {
			at := chart.Point{X: in.at(best.GetX()[in.index]), Y: height * y.At(best.GetValue())}
			plot.Dots(whiteColor, 10, at)
			plot.Dots(inkColor, 7, at)
		}
		g.Figures = append(g.Figures, figure{Title: in.name(32), SVG: plot.SVG(width, tall, "Value against "+in.name(32))})
	}
	g.Legend = j.legend(classes)
	return g
}

func (j Job) legend(classes []class) []key {
	var keys []key
	if best := j.Status.GetBest(); best.GetFeasible() {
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
func (d *Digest) classes() []class {
	const failed, infeasible, other, good = 0, 1, 2, 3
	classes := []class{
		failed: {key: key{faded(failedColor, 0xb0), "failed"}}, infeasible: {key: key{infeasibleColor, "infeasible"}},
		other: {key: key{otherColor, "others"}}, good: {key: key{goodColor, "best fifth"}},
	}
	goodOnes := bestPart(d.drawn(), 5)
	for _, p := range d.drawn() {
		kind := other
		switch {
		case p.failed:
			kind = failed
		case p.violation > 0:
			kind = infeasible
		case byRank(p, goodOnes[len(goodOnes)-1]) <= 0:
			kind = good
		}
		classes[kind].points = append(classes[kind].points, p)
	}
	return slices.DeleteFunc(classes, func(c class) bool { return len(c.points) == 0 })
}

// valueScale spans the values drawn but for the worst hundredth.
func (d *Digest) valueScale() chart.Scale {
	var scores []float64
	for _, p := range d.drawn() {
		if !p.failed && finite(p.score) {
			scores = append(scores, p.score)
		}
	}
	if len(scores) == 0 {
		return chart.Fit(nil)
	}
	slices.Sort(scores)
	scores = withoutPenalty(scores)
	scores = scores[:len(scores)-len(scores)/100]
	floor := scores[0]
	if floor >= 0 {
		floor = scores[len(scores)*9/10] / math.Pow10(scatterDecades)
	}
	for i, s := range scores {
		scores[i] = d.signed(max(s, floor))
	}
	return chart.Fit(scores)
}

// withoutPenalty drops from sorted scores a stand-in for failure, such as 1e30:
// a worst score that recurs, and dwarfs all others.
func withoutPenalty(scores []float64) []float64 {
	worst := scores[len(scores)-1]
	first := slices.Index(scores, worst)
	if first > 1 && first < len(scores)-1 && worst/1000 > max(-scores[0], scores[first-1]) {
		return scores[:first]
	}
	return scores
}

func (d *Digest) scatterNote(y chart.Scale, inputs, mostPanels int) string {
	note := "The value is on the vertical axis"
	if y.IsLog() {
		note += ", on a log scale"
	}
	note += "; what lies beyond it is drawn on its edge."
	if sampled := int64(len(d.drawn())); sampled < d.count {
		note += fmt.Sprintf(" These are %s of the %s evaluations: the very best, and a sample that favours early ones.", describe.Count(sampled), describe.Count(d.count))
	}
	if inputs > mostPanels {
		note += fmt.Sprintf(" Shown are the %d of %s variables that seem to matter most.", mostPanels, describe.Count(int64(inputs)))
	}
	return note
}
