package export_test

import (
	"encoding/json"
	"io"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/internal/view/export"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// labelled is two lists of rows, whose labels' names are awkward, and then a sample.
func labelled() (*atollv1.JobSpec, []*atollv1.Evaluations) {
	rows := func(x []float64, names, labels []string) *atollv1.Stage {
		return &atollv1.Stage{Kind: &atollv1.Stage_Points{Points: &atollv1.Rows{X: x, LabelNames: names, Labels: labels}}}
	}
	s := &atollv1.JobSpec{
		Variables: []*atollv1.Variable{{Name: "k", Min: 1, Max: 9, Log: true}},
		Study: []*atollv1.Stage{
			rows([]float64{2, -1}, []string{"phase", "Stage", "", "phase"}, []string{"idle", "a", "0", "x", "=cmd", "b", "1", `"y"`}),
			rows([]float64{3}, []string{"@note", "phase"}, []string{"n", "climb"}),
			{Kind: &atollv1.Stage_Sample{Sample: 1}},
		},
	}
	return s, []*atollv1.Evaluations{
		{First: 1, Islands: []int32{0, 0}, X: []float64{2, -1}, Values: []float64{5, 0}, Outside: []bool{false, true}},
		{First: 3, Stage: 1, Islands: []int32{0}, X: []float64{3}, Values: []float64{6}},
		{First: 4, Stage: 2, Islands: []int32{0}, X: []float64{4}, Values: []float64{7}},
	}
}

func linesOf(t *testing.T, open func(io.Writer) export.Writer, batches []*atollv1.Evaluations) []string {
	t.Helper()
	var out strings.Builder
	w := open(&out)
	for _, batch := range batches {
		if err := w.Write(batch); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(strings.ReplaceAll(out.String(), "1970-01-01T00:00:00.000000Z", "T")), "\n")
}

func TestCSVHasEachRowsLabelsAndStage(t *testing.T) {
	s, batches := labelled()
	want := []string{
		`id,k,value,feasible,status,cause,island,worker,started,seconds,outside,phase,label:Stage,label:,phase (2),'@note,stage`,
		`1,2,5,true,ok,,0,,T,0,false,idle,a,0,x,,points`,
		`2,-1,0,false,ok,,0,,T,0,true,'=cmd,b,1,"""y""",,points`,
		`3,3,6,true,ok,,0,,T,0,false,climb,,,,n,points`,
		`4,4,7,true,ok,,0,,T,0,false,,,,,,sample`,
	}
	if got := linesOf(t, func(w io.Writer) export.Writer { return export.CSV(w, s) }, batches); !slices.Equal(got, want) {
		t.Errorf("got:\n%s", strings.Join(got, "\n"))
	}
}

func TestJSONLinesHaveEachRowsLabelsAndStage(t *testing.T) {
	s, batches := labelled()
	got := linesOf(t, func(w io.Writer) export.Writer { return export.JSONLines(w, s) }, batches)
	for i, want := range map[int]string{
		1: `"outside":true,"labels":{"phase":"=cmd","Stage":"b","":"1","phase (2)":"\"y\""},"stage":"points"}`,
		3: `"outside":false,"labels":{},"stage":"sample"}`,
	} {
		if !json.Valid([]byte(got[i])) || !strings.HasSuffix(got[i], want) {
			t.Errorf("got  %s\nwant %s", got[i], want)
		}
	}
}

func TestARowOutsideIsNotOnTheFront(t *testing.T) {
	s, batches := labelled()
	s.Goal, s.Goals = "a", []*atollv1.Goal{{Name: "a"}, {Name: "b"}}
	batches[0].Values, batches[1].Values, batches[2].Values = []float64{1, 3, 0, 0}, []float64{3, 1}, []float64{4, 4}
	got := linesOf(t, func(w io.Writer) export.Writer {
		front, err := export.NewFront(export.CSV(w, s), s)
		if err != nil {
			t.Fatal(err)
		}
		return front
	}, batches)
	if len(got) != 3 || !strings.Contains(got[1], "idle") || !strings.Contains(got[2], "climb") {
		t.Errorf("got %q", got)
	}
}

func TestAJobWithNoGoalHasNoBestPointToExport(t *testing.T) {
	s, _ := labelled()
	noGoal := proto.CloneOf(s)
	noGoal.NoGoal = true
	for want, s := range map[string]*atollv1.JobSpec{"--evaluation": noGoal, "lies outside": s} {
		if _, err := export.Best(&atollv1.Job{Ranges: []*atollv1.Range{{}}}, s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAVariableNamedStageKeepsItsColumn(t *testing.T) {
	var out strings.Builder
	if err := export.CSV(&out, &atollv1.JobSpec{Variables: []*atollv1.Variable{{Name: "stage", Max: 1}}}).Flush(); err != nil {
		t.Fatal(err)
	}
	if want := "id,stage,value,feasible,status,cause,island,worker,started,seconds,atoll:stage\n"; out.String() != want {
		t.Errorf("got %q, want %q", &out, want)
	}
}

func TestARunThatConfirmsIsAStageOfItsOwn(t *testing.T) {
	s := &atollv1.JobSpec{Variables: []*atollv1.Variable{{Name: "k", Max: 9}}}
	batch := &atollv1.Evaluations{First: 1, Islands: []int32{0, 0}, X: []float64{2, 2}, Values: []float64{5, 5}, Confirms: []bool{false, true}}
	got := linesOf(t, func(w io.Writer) export.Writer { return export.CSV(w, s) }, []*atollv1.Evaluations{batch})
	if !strings.HasSuffix(got[1], ",optimize") || !strings.HasSuffix(got[2], ",confirm") {
		t.Errorf("got %q", got)
	}
}
