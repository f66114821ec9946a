package jobfile_test

import (
	"bytes"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/internal/view/export"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// awkwardJob has names that clash with an export's columns, or look like formulas.
const awkwardJob = `objective: {name: f, outputs: {seconds: {}}}
goal: {feasible: minimize}
variables:
  - {name: value, min: -1, max: 1}
  - {name: Status, choices: [failed, "=1+1", "'a", a, 'b,"c"']}
  - {name: "-x", min: 0, max: 9, step: 0.001}
  - {name: worker, formula: "\x60-x\x60 / 2"}
constraints: [{name: id, max: 0}]
stop: {evaluations: 9}
warm_start: {file: points.csv}
`

func TestAnExportReadsBack(t *testing.T) {
	t.Chdir(t.TempDir())
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	must(os.WriteFile("job.yaml", []byte(awkwardJob), 0o600))
	f, err := jobfile.LoadObjective("job.yaml")
	must(err)
	bestFirst := &atollv1.Evaluations{
		First: 1, Islands: make([]int32, 6), Worker: "w",
		X:        []float64{1e-300, 1, 2, 1, 0, 2, 3, 1.5, 0, 3, 4, 2, -1.0 / 3, 0, 1.234, 0.617, 0, 4, 5, 2.5, 0, 0, 6, 3},
		Values:   []float64{-2, 0, 8, 3, 0, 9, 4, 0, 10, math.Inf(-1), 0, 7, 0, 1, 11, math.NaN(), math.NaN(), math.NaN()},
		Failures: []*atollv1.Failure{{Index: 5, Cause: `said "no", twice`}},
	}
	var csv bytes.Buffer
	w := export.CSV(&csv, f.Spec)
	must(w.Write(bestFirst))
	must(w.Flush())
	must(os.WriteFile("points.csv", csv.Bytes(), 0o600))
	f, err = jobfile.Load("job.yaml")
	must(err)

	var x, values []float64
	for _, p := range f.Spec.WarmStart.Points {
		x, values = append(x, p.X...), append(values, p.Values...)
	}
	if !slices.Equal(x, bestFirst.X[:20]) || !slices.Equal(values, bestFirst.Values[:15]) {
		t.Errorf("got %v and %v from\n%s", x, values, &csv)
	}
}
