package export_test

import (
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/view/export"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestAFrontOf100000PointsIsExportedWhole(t *testing.T) {
	const size = 100_000
	s := &atollv1.JobSpec{
		Variables: []*atollv1.Variable{{Name: "x", Max: size}}, Constraints: []*atollv1.Constraint{{Name: "c", Max: new(0.0)}},
		Goal: "value", Maximize: true, Goals: []*atollv1.Goal{{Name: "value", Maximize: true}, {Name: "id"}},
		WarmStart: &atollv1.WarmStart{Points: []*atollv1.Point{
			{X: []float64{size}, Values: []float64{size, size, 0}},
			{X: []float64{-1}, Values: []float64{2 * size, 0, 0}}, // outside the box
			{X: []float64{1}},
		}},
	}
	batch := &atollv1.Evaluations{First: 1, Islands: make([]int32, size+2), X: []float64{0, 0}, Values: []float64{5, 6, 0, 2 * size, 0, 1}} // beaten, and infeasible
	for i := range size {
		batch.X, batch.Values = append(batch.X, float64(i)), append(batch.Values, float64(i), float64(i), 0)
	}
	var out strings.Builder
	front, err := export.NewFront(export.CSV(&out, s), s)
	if err != nil || front.Write(batch) != nil || front.Flush() != nil {
		t.Fatal(err)
	}
	rows := strings.Split(strings.TrimSpace(out.String()), "\n")
	for at, want := range map[int]string{0: "id,x,value,c:id,c,", 1: "0,100000,100000,100000,0,true,ok,,0,,,0", 2: "100002,99999,", size + 1: "3,0,0,0,0,"} {
		if len(rows) != size+2 || !strings.HasPrefix(rows[at], want) {
			t.Fatalf("want %s in row %d of %d, which begin %q", want, at, len(rows), rows[:3])
		}
	}
}
