package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/atoll-opt/atoll/internal/view/chart"
	"github.com/atoll-opt/atoll/internal/view/describe"
)

const shades = 4

type workerRow struct {
	Name, Evaluations, Failed, Mean string
	Failing                         bool
}

type workersView struct {
	Timeline group
	Rows     []workerRow
	Note     string
}

// view draws the timeline and lists the workers, in at most mostRows rows each.
func (a *activity) view(mostRows int) workersView {
	if len(a.workers) == 0 {
		return workersView{}
	}
	workers := slices.SortedFunc(maps.Values(a.workers), func(v, w *workerActivity) int {
		return cmp.Or(cmp.Compare(v.start, w.start), cmp.Compare(v.name, w.name))
	})
	view := workersView{Timeline: a.timeline(workers, mostRows)}
	slices.SortStableFunc(workers, func(v, w *workerActivity) int {
		return cmp.Or(cmp.Compare(w.failed, v.failed), cmp.Compare(w.count, v.count))
	})
	if len(workers) > mostRows {
		view.Note = fmt.Sprintf("Listed are the %d of %s workers with most failures, then most evaluations.", mostRows, describe.Count(int64(len(workers))))
	}
	for _, w := range workers[:min(len(workers), mostRows)] {
		view.Rows = append(view.Rows, workerRow{
			describe.Short(w.name, 60), describe.Count(w.count), describe.Count(w.failed),
			describe.Duration(float64(w.micros) / 1e6 / float64(w.count)), w.failed > 0,
		})
	}
	return view
}

// lump adds up workers that share a row.
func lump(workers []*workerActivity) *workerActivity {
	sum := &workerActivity{name: describe.Short(workers[0].name, 24)}
	if len(workers) > 1 {
		sum.name += fmt.Sprintf(" +%d", len(workers)-1)
	}
	for _, w := range workers {
		for i, s := range w.slices {
			sum.slices[i].merge(s)
		}
	}
	return sum
}

func (a *activity) timeline(workers []*workerActivity, mostRows int) group {
	var rows []*workerActivity
	for some := range slices.Chunk(workers, (len(workers)+mostRows-1)/mostRows) {
		rows = append(rows, lump(some))
	}
	var names chart.Axis
	pitch := 1 / float64(len(rows))
	for i, row := range rows {
		names.Ticks = append(names.Ticks, chart.Tick{At: 1 - (float64(i)+0.5)*pitch, Label: row.name})
	}
	plot := chart.New(a.timeAxis(), names)
	var busy [shades + 1][][2]chart.Point
	var failed [][2]chart.Point
	for i, row := range rows {
		middle := names.Ticks[i].At
		for _, r := range a.stints(a.shadeOf(row)) {
			busy[r.level] = append(busy[r.level], [2]chart.Point{{X: r.from, Y: middle - 0.38*pitch}, {X: r.to, Y: middle + 0.38*pitch}})
		}
		for _, r := range a.stints(row.failedIn) {
			failed = append(failed, [2]chart.Point{{X: r.from, Y: middle - 0.38*pitch}, {X: r.to, Y: middle - 0.14*pitch}})
		}
	}
	for level, boxes := range busy {
		plot.Boxes(shade(level), boxes...)
	}
	plot.Boxes(failedColor, failed...)

	g := group{Legend: []key{{shade(shades), "at its busiest"}, {shade(1), "mostly idle"}}}
	if len(failed) > 0 {
		g.Legend = append(g.Legend, key{failedColor, "failures"})
	}
	if len(rows) < len(workers) {
		g.Note = "Workers that began at about the same time share a row."
	}
	g.Figures = []figure{
		{Title: "Timeline", SVG: plot.SVG(fullWidth, 75+len(rows)*max(16, 30-len(rows)), "When each worker was busy")},
		{Title: "Busy slots", SVG: a.busySlots(lump(workers)).SVG(fullWidth, 160, "Busy slots over time")},
	}
	return g
}

func shade(level int) chart.Color { return faded(goodColor, uint8(0xd0*level/shades)) }

func (w *workerActivity) failedIn(n int64) int {
	if w.slice(n).failed {
		return 1
	}
	return 0
}

// bounds returns the part of slice n that lies within the job, from 0 to 1.
func (a *activity) bounds(n int64) (from, to float64) {
	whole := float64(a.end + 1 - a.start)
	return max(0, float64(n<<a.shift-a.start)/whole), min(1, float64((n+1)<<a.shift-a.start)/whole)
}

// slots returns the mean number of w's slots that were busy in slice n.
func (a *activity) slots(w *workerActivity, n int64) float64 {
	return float64(w.slice(n).micros) / float64(min(a.end+1, (n+1)<<a.shift)-max(a.start, n<<a.shift))
}

func (a *activity) peak(w *workerActivity) (peak float64) {
	for n := a.start >> a.shift; n <= a.end>>a.shift; n++ {
		peak = max(peak, a.slots(w, n))
	}
	return peak
}

// shadeOf grades slices against the row's own peak, as a worker's slots are not stored.
func (a *activity) shadeOf(w *workerActivity) func(int64) int {
	peak := max(a.peak(w), 1)
	return func(n int64) int { return min(shades, int(math.Ceil(shades*a.slots(w, n)/peak))) }
}

// stint is neighbouring slices of one level.
type stint struct {
	from, to float64
	level    int
}

func (a *activity) stints(levelOf func(slice int64) int) []stint {
	var stints []stint
	previous := 0
	for n := a.start >> a.shift; n <= a.end>>a.shift; n++ {
		from, to := a.bounds(n)
		level := levelOf(n)
		if level > 0 && level == previous {
			stints[len(stints)-1].to = to
		} else if level > 0 {
			stints = append(stints, stint{from, to, level})
		}
		previous = level
	}
	return stints
}

func (a *activity) busySlots(all *workerActivity) *chart.Chart {
	y := chart.Linear(0, math.Ceil(a.peak(all)))
	var line []chart.Point
	for n := a.start >> a.shift; n <= a.end>>a.shift; n++ {
		from, to := a.bounds(n)
		at := y.At(a.slots(all, n))
		line = append(line, chart.Point{X: from, Y: at}, chart.Point{X: to, Y: at})
	}
	plot := chart.New(a.timeAxis(), axisOf("", y, 3))
	plot.Lines(goodColor, 1.5, line)
	return plot
}

func (a *activity) timeAxis() chart.Axis {
	units := []struct {
		name    string
		seconds float64
	}{{"milliseconds", 1e-3}, {"seconds", 1}, {"minutes", 60}, {"hours", 3600}, {"days", 86400}}
	seconds := float64(a.end+1-a.start) / 1e6
	for len(units) > 1 && seconds >= 3*units[1].seconds {
		units = units[1:]
	}
	return chart.Axis{
		Label: units[0].name + " since " + Stamp(time.UnixMicro(a.start)),
		Ticks: chart.Linear(0, seconds/units[0].seconds).Ticks(8),
	}
}
