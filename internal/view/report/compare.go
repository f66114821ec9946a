package report

import (
	"cmp"
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/view/describe"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// sideBySide is a table with a column for each of some points.
type sideBySide struct {
	Columns []string
	Rows    []sideRow
	Note    string
}

// sideRow is an output or a variable. It is blank for a point whose job has none of that name.
type sideRow struct {
	Name   string
	Output bool
	Cells  []reading
}

type pointColumn struct {
	heading string
	scene   *scene
	point   *run // nil if there is none
}

func newSideBySide(columns []pointColumn, mostRows int) *sideBySide {
	type name struct {
		text   string
		output bool
	}
	table, places := &sideBySide{}, map[name]int{}
	set := func(column int, of name, cell reading) {
		if _, known := places[of]; !known {
			places[of] = len(table.Rows)
			table.Rows = append(table.Rows, sideRow{describe.Short(of.text, 60), of.output, make([]reading, len(columns))})
		}
		table.Rows[places[of]].Cells[column] = cell
	}
	for i, c := range columns {
		table.Columns = append(table.Columns, c.heading)
		if c.point == nil {
			continue
		}
		for _, o := range c.scene.outputs {
			set(i, name{o.Name, true}, readingOf(o.of(c.point)))
		}
		for _, in := range c.scene.inputs {
			set(i, name{in.variable.Name(), false}, in.reading(c.point.x[in.index]))
		}
	}
	if len(table.Rows) > mostRows {
		table.Rows, table.Note = table.Rows[:mostRows], "Not all rows are shown: `atoll status --json` gives each whole point."
	}
	return table
}

func bestPoints(scenes []*scene, mostRows int) *sideBySide {
	var columns []pointColumn
	for _, s := range scenes {
		heading := s.Status.GetId()
		if s.best != nil && s.bestLabel() != "best" {
			heading += " (" + s.bestLabel() + ")"
		}
		columns = append(columns, pointColumn{heading, s, s.best})
	}
	return newSideBySide(columns, mostRows)
}

// difference is how one job differs from the page's first.
type difference struct {
	Job, From string
	Changes   []string
}

func differences(jobs []Job) (all []difference) {
	const mostChanges = 40
	for _, j := range jobs[1:] {
		changes := changesOf(jobs[0].Sketch.spec, j.Sketch.spec)
		if rest := len(changes) - mostChanges; rest > 0 {
			changes = append(changes[:mostChanges], "and "+describe.Count(int64(rest))+" more")
		}
		for i, change := range changes {
			changes[i] = describe.Short(change, 300)
		}
		all = append(all, difference{j.Status.GetId(), jobs[0].Status.GetId(), changes})
	}
	return all
}

// changesOf adds what a resume would allow, but may yet change the answer, to spec.Changes.
func changesOf(from, to *atollv1.JobSpec) []string {
	changes := spec.Changes(from, to)
	tell := func(key, was, now string) {
		if was != now {
			changes = append(changes, fmt.Sprintf("%s changed from %s to %s", key, cmp.Or(was, "unknown"), cmp.Or(now, "unknown")))
		}
	}
	tell("the release", from.GetRelease(), to.GetRelease())
	tell("the budget of evaluations", budgetOf(from), budgetOf(to))
	tell("the concurrency", concurrencyOf(from), concurrencyOf(to))
	otherStops := func(s *atollv1.JobSpec) *atollv1.Stop {
		stop := &atollv1.Stop{}
		proto.Merge(stop, s.GetStop())
		stop.Evaluations = 0
		return stop
	}
	for key, same := range map[string]bool{
		"stop":              proto.Equal(otherStops(from), otherStops(to)),
		"objective timeout": proto.Equal(from.GetObjective().GetTimeout(), to.GetObjective().GetTimeout()),
		"warm_start":        proto.Equal(from.GetWarmStart(), to.GetWarmStart()),
		"confirm":           from.GetConfirm() == to.GetConfirm(),
		"study":             len(spec.Stages(from)) >= len(spec.Stages(to)),
	} {
		if !same {
			changes = append(changes, key+" changed")
		}
	}
	slices.Sort(changes)
	return changes
}

func budgetOf(s *atollv1.JobSpec) string {
	if n := s.GetStop().GetEvaluations(); n > 0 {
		return describe.Count(n)
	}
	return "none"
}

func concurrencyOf(s *atollv1.JobSpec) string {
	switch {
	case s.GetFollowSlots():
		return "slots"
	case s.GetConcurrency() == 0:
		return "the default"
	}
	return fmt.Sprint(s.GetConcurrency())
}
