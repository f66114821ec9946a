package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/view/chart"
	"github.com/atoll-opt/atoll/internal/view/describe"
)

const levelledOff, stillImproving = "Levelled off.", "Still improving."

// notableGrowth is the part of a hypervolume that counts as a gain.
const notableGrowth = 0.005

// searched is how many of the latest evaluations are a search's. It is 0 once another stage has followed that.
func (j Job) searched() int64 {
	if !describe.SearchCanGoOn(j.Status, j.Sketch.spec) {
		return 0
	}
	before, _, _ := describe.Search(j.Status, j.Sketch.spec)
	return j.Sketch.history.last - before
}

// trend says whether the last fifth of the search brought anything.
func (j Job) trend() (verdict, detail string) {
	if j.Sketch.noisy() {
		return j.noisyTrend()
	}
	records, last, fifth := j.records(), j.Sketch.history.last, j.searched()/5
	if len(records) == 0 || fifth < 2 {
		return "", ""
	}
	now := records[len(records)-1]
	recent := slices.IndexFunc(records, func(m mark) bool { return m.id > last-fifth })
	during := "In the last " + describe.Counted(fifth, "evaluation") + " "
	switch {
	case recent < 0:
		return levelledOff, "No better point has come in the last " + describe.Counted(last-now.id, "evaluation") + "."
	case recent == 0:
		return stillImproving, during + "the first value was found."
	}
	what, from, to := "best "+describe.Goal(j.Sketch.spec), j.Sketch.value(records[recent-1].Cost), j.Sketch.value(now.Cost)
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

// noisyTrend compares the answer with the measurement before it.
func (j Job) noisyTrend() (verdict, detail string) {
	all := j.measurements()
	if len(all) < 2 {
		return "", ""
	}
	before, now := all[len(all)-2], all[len(all)-1]
	if before.Violation > 0 || now.Violation > 0 {
		return "", ""
	}
	mean := func(m mark) string {
		return describe.Within(j.Sketch.value(m.Cost), m.standardError) + " ± " + describe.Within(m.standardError, m.standardError)
	}
	detail = fmt.Sprintf("Since evaluation %s the mean %s went from %s to %s", describe.Count(before.id), describe.Goal(j.Sketch.spec), mean(before), mean(now))
	switch gain, noise := before.Cost-now.Cost, 2*math.Hypot(before.standardError, now.standardError); {
	case gain > noise:
		return stillImproving, detail + "."
	case gain >= -noise:
		detail += ", which the noise can explain"
	}
	return "No clear gain.", detail + "."
}

// frontProgress is a job's convergence and trend, for several goals.
func (s *scene) frontProgress() (g group, verdict, detail string) {
	volumes, last, fifth := s.growth.volumes, s.Sketch.history.last, s.searched()/5
	curves := []curve{{key: key{Color: goodColor}, width: 2, sketch: s.Sketch, records: s.records()}}
	violation := leastViolation
	violation.note = "The front begins with the first feasible point."
	if len(volumes) == 0 || last == 0 {
		if everViolated(curves) {
			g.Figures = []figure{violation.figure(curves, 1)}
			verdict, detail = s.trend()
		}
		return g, verdict, detail
	}
	now, before := volumes[len(volumes)-1].share, volume{}
	x, y := chart.Linear(0, float64(last)), chart.Linear(0, now)
	var line []chart.Point
	for _, v := range volumes {
		line = stepTo(line, chart.Point{X: x.At(float64(v.evaluations)), Y: y.At(v.share)})
		if v.evaluations <= last-fifth {
			before = v
		}
	}
	plot := chart.New(countAxis("evaluations", x), axisOf("hypervolume", y, 5))
	s.Sketch.markStages(plot, x)
	plot.Lines(goodColor, 2, append(line, chart.Point{X: 1, Y: line[len(line)-1].Y}))
	const title = "Hypervolume of the front"
	width := fullWidth
	if everViolated(curves) {
		width, g.Figures = halfWidth, []figure{violation.figure(curves, 2)}
	}
	g.Figures = slices.Insert(g.Figures, 0, figure{
		title, "A box reaches from the best of each goal to a little beyond its worst on the front. The hypervolume is the share of it that the front beats.",
		plot.SVG(width, curveHeight, title),
	})
	if fifth < 2 {
		return g, "", ""
	}
	if verdict = stillImproving; now-before.share <= notableGrowth*now {
		verdict = levelledOff
	}
	return g, verdict, fmt.Sprintf("In about the last %s the hypervolume went from %.4f to %.4f.", describe.Counted(fifth, "evaluation"), before.share, now)
}
