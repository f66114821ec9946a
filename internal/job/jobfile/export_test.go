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
const awkwardJob = `objective: {name: f}
variables:
  - {name: value, min: -1, max: 1}
  - {name: Status, choices: [failed, "=1+1", "'a", a, 'b,"c"']}
  - {name: "-x", min: 0, max: 9}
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
		X:        []float64{-1.0 / 3, 0, 1.234, 1e-300, 1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 5, 0, 0, 6},
		Values:   []float64{math.Inf(-1), 0, -2, 0, 3, 0, 4, 0, 0, 1, math.NaN(), math.NaN()},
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
	if !slices.Equal(x, bestFirst.X[:15]) || !slices.Equal(values, bestFirst.Values[:10]) {
		t.Errorf("got %v and %v from\n%s", x, values, &csv)
	}
}
