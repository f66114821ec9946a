package evaluation_test

import (
	"math"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestAFitComesBackFromAnEvaluationOfBoundedSize(t *testing.T) {
	observed := func(row int) float64 { return float64(1 + row) }
	for _, counts := range [][]int64{{5, 1}, {2000, 48}, {99_990, 10}} {
		s := &atollv1.JobSpec{Recorded: []string{"mass"}, Variables: make([]*atollv1.Variable, 100), Series: []*atollv1.Series{
			{Misfit: "sse", Factor: 2, Transform: "log"}, {Misfit: "nse", Factor: 1},
		}}
		var residuals []float64
		series := []problem.Series{{Misfit: 0.75}, {Misfit: 0.5}}
		for i, shown := range problem.Shown(counts) {
			s.Series[i].Count, s.Residuals = counts[i], s.Residuals+counts[i]
			for _, row := range shown {
				s.Series[i].Rows = append(s.Series[i].Rows, &atollv1.Observation{Observed: observed(row), Scale: 3})
			}
			for row := range int(counts[i]) {
				series[i].Simulated = append(series[i].Simulated, 2*observed(row))
				residuals = append(residuals, 3*[]float64{math.Ln2, observed(row)}[i])
			}
		}
		reader := evaluation.NewReader(s)
		values := make([]float64, reader.Problem.Width())
		reader.Problem.SetFit(values, residuals, series...)

		batch := &atollv1.Evaluations{First: 1, Islands: []int32{0}, X: make([]float64, 100), Values: values, Worker: "node-1"}
		if size := proto.Size(batch); size > 20_000 {
			t.Errorf("%v: an evaluation takes %d bytes", counts, size)
		}
		fit := reader.Series(values)
		if fit[0].Share != 0.75 || fit[1].Share != 0.25 {
			t.Errorf("%v: got the shares %v and %v", counts, fit[0].Share, fit[1].Share)
		}
		for i, one := range fit {
			if last := one.Rows[len(one.Rows)-1]; last.GetObserved() != float64(counts[i]) {
				t.Errorf("%v: series %d ends at %v", counts, i, last)
			}
			for _, row := range one.Rows {
				if math.Abs(row.Simulated/row.GetObserved()-2) > 1e-12 || row.Residual != row.Simulated-row.GetObserved() {
					t.Fatalf("%v: series %d has the row %v", counts, i, row)
				}
			}
		}

		batch.Values = []float64{7, 8} // as from the first release
		err := reader.Each(batch, func(e *evaluation.Evaluation) { values = e.Values })
		if err != nil || values[1] != 8 || len(values) != reader.Problem.Width() || reader.Series(values) != nil {
			t.Errorf("%v: without residuals, got %v and %v", counts, values[:3], err)
		}
	}
}
