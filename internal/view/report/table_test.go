package report

import (
	"math"
	"slices"
	"strings"
	"testing"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestTheTableHasEachEvaluation(t *testing.T) {
	s := box(2, 60)
	s.Constraints, s.Recorded = []*atollv1.Constraint{{Name: "left", Max: new(0.0)}}, []string{"third"}
	job := solved(t, s, func(x []float64) []float64 {
		if x[1] > 3 {
			return []float64{math.NaN(), 0, 0}
		}
		return []float64{bowl(1, 1)(x)[0], x[0], 1.0 / 3}
	})
	table := newScene(job, 1).table(pageCells)
	if !slices.Equal(table.Columns, []string{"value", "left", "third", "x1", "x2"}) || len(table.Rows) != 60 {
		t.Fatalf("%d rows of %v", len(table.Rows), table.Columns)
	}
	var results []string
	for _, row := range table.Rows {
		results = append(results, row.Result)
		if row.Cells[1].Unmet != (row.Result == "infeasible") || (row.Cause == "exit status 3") != (row.Cells[0].Value == "") || row.Cells[4].Value == "" {
			t.Errorf("row %+v", row)
		}
	}
	if got := slices.Compact(results); table.Rows[0].ID != job.Status.GetBest().GetEvaluation() || !slices.Equal(got, []string{"best", "ok", "infeasible", "failed"}) {
		t.Errorf("the rows begin with %+v, and go %v", table.Rows[0], got)
	}
	got := page(t, job)
	check(t, got, []string{
		"has every evaluation", `title="0.3333333333333333">0.333333`, `data-names="#`,
		"Value against left", "Value against third", "a constraint&#39;s limit",
	}, nil)
	_, lines, _ := strings.Cut(got, "Parallel coordinates")
	lines, _, _ = strings.Cut(lines, "</svg>")
	check(t, lines, []string{"x1</text>", "value</text>", "left</text>", "third</text>"}, nil)
}

func TestALongTableSaysWhatItHas(t *testing.T) {
	table := newScene(hard(t, 2, 100_000), 1).table(600)
	has := func(test func(tableRow) bool) bool { return slices.ContainsFunc(table.Rows, test) }
	if !has(func(r tableRow) bool { return r.ID == 100_000 }) || !has(func(r tableRow) bool { return r.Result == "failed" }) ||
		!has(func(r tableRow) bool { return r.ID < 1000 && r.Result == "ok" }) || !strings.Contains(table.Note, "100 of the 100,000") {
		t.Errorf("%+v", table)
	}
}
