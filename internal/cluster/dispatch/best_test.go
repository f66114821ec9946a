package dispatch_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/job/journal"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestADivergedReplayKeepsItsBestWithOrWithoutResiduals(t *testing.T) {
	s := job("auto", 50)
	s.Variables = []*atollv1.Variable{{Name: "a", Max: 9, Step: 0.5}, {Name: "b", Formula: "2 * a"}}
	s.Rules, s.Recorded, s.Residuals, s.Intervals = []string{"b < 17"}, []string{"mass"}, 1, true
	s.Constraints, s.Series = nil, []*atollv1.Series{{Misfit: "sse", Count: 1, Rows: []*atollv1.Observation{{}}}}
	entries := []journal.Entry{{Stop: s.GetStop()}, {Asked: 3}}
	for i, values := range [][]float64{{9, 10}, {4, 20, 4, 2}, {3.99999, 30}} {
		a := float64(1 + i)
		entries = append(entries, journal.Entry{Told: &atollv1.Evaluations{First: int64(a), Islands: []int32{0}, X: []float64{a, 2 * a}, Values: values}})
	}
	w := newWorld(t, 1)
	w.jobs["job"] = &storedJob{spec: s, status: &atollv1.Job{Id: "job"}, entries: entries}
	w.restore("job")
	got := w.status("job")
	wantText(t, strings.Join(got.GetNotes(), "\n"), "as a warm start")
	if best := got.GetBest(); got.GetEvaluations() != 3 || best.GetEvaluation() != 3 || best.GetLastGain() != 2 || !slices.Equal(best.GetRecorded(), []float64{30}) {
		t.Errorf("got %v", got)
	}
}
