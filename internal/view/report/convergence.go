package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/view/chart"
	"github.com/atoll-opt/atoll/internal/view/describe"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// curve is the best so far of a job or an island.
type curve struct {
	key
	width   float64
	sketch  *Sketch
	records []mark
}

// records returns each improvement of the job's best, from the warm start's on.
func (j Job) records() []mark {
	var from []mark
	if best := j.Status.GetBest(); best != nil && best.GetEvaluation() == 0 {
		from = []mark{{0, problem.Outcome{Cost: j.Sketch.reader.Problem.Cost(best.GetValue()), Violation: best.GetViolation()}}}
	}
	return j.Sketch.history.all.records(from)
}

func (j Job) islandCurves(most int) []curve {
	sk := j.Sketch
	whole := curve{key{goodColor, ""}, 2, sk, j.records()}
	if len(sk.history.islands) < 2 {
		return []curve{whole}
	}
	whole.key, whole.width = key{faded(inkColor, 0x38), "all islands"}, 6
	curves := []curve{whole}
	algorithms := sk.spec.GetIslands().GetAlgorithms()
	for i, island := range sk.history.islands[:min(most, len(sk.history.islands))] {
		k := key{palette[i%len(palette)], fmt.Sprint("island ", i)}
		if len(algorithms) > 0 {
			k.Label += " (" + algorithmName(algorithms[i%len(algorithms)]) + ")"
		}
		curves = append(curves, curve{k, 1.5, sk, island.records(nil)})
	}
	return curves
}

func algorithmName(a *atollv1.Algorithm) string { return cmp.Or(a.GetName(), "auto") }

// measure reads a number off a record, or NaN if there is none to draw.
type measure struct {
	title, label, note string
	of                 func(curve, mark) float64
}

var (
	bestValue = measure{title: "Best value so far", label: "value", of: func(c curve, m mark) float64 {
		if m.Violation > 0 || math.IsInf(m.Cost, 1) {
			return math.NaN()
		}
		return c.sketch.value(m.Cost)
	}}
	leastViolation = measure{
		title: "Least violation of the constraints", label: "violation", note: "Values are drawn only from the first feasible point on.",
		of: func(_ curve, m mark) float64 { return m.Violation },
	}
)

// gapTo shows the late, small steps that the value's own axis hides.
func gapTo(curves []curve) measure {
	best := math.Inf(1)
	for _, c := range curves {
		if n := len(c.records); n > 0 && c.records[n-1].Violation == 0 {
			best = min(best, c.records[n-1].Cost)
		}
	}
	return measure{
		title: "Distance from the best value found", label: "distance", note: "Shows the small late steps. It reaches 0 where the best was found.",
		of: func(c curve, m mark) float64 {
			if m.Violation > 0 || !finite(m.Cost-best) || c.sketch.reader.Problem.Maximize() != curves[0].sketch.reader.Problem.Maximize() {
				return math.NaN()
			}
			return m.Cost - best
		},
	}
}

func (m measure) values(curves []curve) []float64 {
	var values []float64
	for _, c := range curves {
		for _, r := range c.records {
			if v := m.of(c, r); finite(v) {
				values = append(values, v)
			}
		}
	}
	return values
}

// convergence draws those measures that have something to show.
func convergence(curves []curve) group {
	var measures []measure
	if values := bestValue.values(curves); len(values) > 0 {
		measures = append(measures, bestValue)
		gap := gapTo(curves)
		if chart.Fit(gap.values(curves)).Decades() > chart.Fit(values).Decades()+3 {
			measures = append(measures, gap)
		}
	}
	if slices.ContainsFunc(leastViolation.values(curves), func(v float64) bool { return v > 0 }) {
		measures = append(measures, leastViolation)
	}
	var g group
	for _, m := range measures {
		g.Figures = append(g.Figures, figure{m.title, m.note, m.draw(curves).SVG(widthFor(len(measures)), curveHeight, m.title)})
	}
	for _, c := range curves {
		if c.Label != "" {
			g.Legend = append(g.Legend, c.key)
		}
	}
	return g
}

func (m measure) draw(curves []curve) *chart.Chart {
	var last int64
	for _, c := range curves {
		last = max(last, c.sketch.history.last)
	}
	x, y := chart.Linear(0, float64(last)), chart.Fit(m.values(curves))
	plot := chart.New(evaluationAxis(x), axisOf(m.label, y, 6))
	for _, c := range curves {
		var steps []chart.Point
		for _, r := range c.records {
			if v := m.of(c, r); !math.IsNaN(v) {
				steps = stepTo(steps, chart.Point{X: x.At(float64(r.id)), Y: y.At(v)})
			}
		}
		if n := len(steps); n > 0 {
			plot.Lines(c.Color, c.width, append(steps, chart.Point{X: x.At(float64(c.sketch.history.last)), Y: steps[n-1].Y}))
		}
	}
	return plot
}

// stepTo extends a staircase, leaving out a step too small to see.
func stepTo(steps []chart.Point, p chart.Point) []chart.Point {
	if len(steps) == 0 {
		return append(steps, p)
	}
	level := steps[len(steps)-1].Y
	if math.Abs(p.Y-level) < 0.002 {
		return steps
	}
	return append(steps, chart.Point{X: p.X, Y: level}, p)
}

func evaluationAxis(s chart.Scale) chart.Axis {
	axis := chart.Axis{Label: "evaluations"}
	for _, v := range s.Marks(5) {
		if v == math.Trunc(v) {
			axis.Ticks = append(axis.Ticks, chart.Tick{At: s.At(v), Label: describe.Count(int64(v))})
		}
	}
	return axis
}

const levelledOff, stillImproving = "Levelled off.", "Still improving."

// trend says whether the last fifth of the evaluations brought anything.
func (j Job) trend() (verdict, detail string) {
	records, last := j.records(), j.Sketch.history.last
	if len(records) == 0 || last < 10 {
		return "", ""
	}
	now := records[len(records)-1]
	recent := slices.IndexFunc(records, func(m mark) bool { return m.id > last-last/5 })
	during := "In the last " + describe.Counted(last/5, "evaluation") + " "
	switch {
	case recent < 0:
		return levelledOff, "No better point has come in the last " + describe.Counted(last-now.id, "evaluation") + "."
	case recent == 0:
		return stillImproving, during + "the first value was found."
	}
	what, from, to := "best value", j.Sketch.value(records[recent-1].Cost), j.Sketch.value(now.Cost)
	if records[recent-1].Violation > 0 {
		what, from, to = "least violation", records[recent-1].Violation, now.Violation
	}
	if from == to {
		return levelledOff, during + "the " + what + " did not move."
	}
	if problem.Negligible(from, to) {
		return levelledOff, fmt.Sprintf("%sthe %s moved by only %.2g.", during, what, math.Abs(to-from))
	}
	return stillImproving, fmt.Sprintf("%sthe %s went from %s to %s.", during, what, describe.Rounded(from), describe.Rounded(to))
}
