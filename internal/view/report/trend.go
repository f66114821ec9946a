package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/view/describe"
)

const levelledOff, stillImproving = "Levelled off.", "Still improving."

// trend says whether the last fifth of the evaluations brought anything.
func (j Job) trend() (verdict, detail string) {
	if j.Sketch.noisy() {
		return j.noisyTrend()
	}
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
