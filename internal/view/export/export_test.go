package export_test

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"
	"pgregory.net/rapid"

	"github.com/atoll-opt/atoll/internal/atolltest"
	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/internal/view/export"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const awkwardJob = `
objective: {name: lowpass}
variables:
  - {name: r1, min: -1e300, max: 1e300}
  - {name: ID, type: int, min: -8, max: 8}
  - {name: kind, choices: ["=1+1", "'quoted", "-3", "a,\"b\""]}
constraints: [{name: status, max: 0.5}]
stop: {evaluations: 10}
`

// load writes files, given as names and contents, and loads the first as a job file.
func load(t rapid.TB, dir string, files ...string) *jobfile.File {
	t.Helper()
	for file := range slices.Chunk(files, 2) {
		if err := os.WriteFile(filepath.Join(dir, file[0]), []byte(file[1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	file, err := jobfile.Load(filepath.Join(dir, files[0]))
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func written(t rapid.TB, format func(io.Writer, *atollv1.JobSpec) export.Writer, s *atollv1.JobSpec, batch *atollv1.Evaluations) string {
	t.Helper()
	var out bytes.Buffer
	w := format(&out, s)
	if err := w.Write(batch); err != nil {
		t.Fatal(err)
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func threeEvaluations() *atollv1.Evaluations {
	return &atollv1.Evaluations{
		First: 7, Islands: []int32{0, 1, 0}, Worker: "@node", StartedMicros: 1_700_000_000_000_000, Seconds: 1.5,
		X:        []float64{0.30000000000000004, -3, 0, -1e-300, 8, 2, 4700, 0, 3},
		Values:   []float64{-2.5, 0.25, math.NaN(), math.NaN(), math.Inf(-1), math.Inf(1)},
		Failures: []*atollv1.Failure{{Index: 1, Cause: " =cmd|' /C calc'!A0", Stderr: "no\nlicence"}},
	}
}

func TestCSV(t *testing.T) {
	const want = `id,r1,x:ID,kind,value,c:status,feasible,status,cause,island,worker,started,seconds,stage
7,0.30000000000000004,-3,'=1+1,-2.5,0.25,true,ok,,0,'@node,2023-11-14T22:13:20.000000Z,0.5,optimize
8,-1e-300,8,'-3,,,,failed,' =cmd|' /C calc'!A0,1,'@node,2023-11-14T22:13:20.500000Z,0.5,optimize
9,4700,0,"a,""b""",-Inf,+Inf,false,ok,,0,'@node,2023-11-14T22:13:21.000000Z,0.5,optimize
`
	if got := written(t, export.CSV, load(t, t.TempDir(), "job.yaml", awkwardJob).Spec, threeEvaluations()); got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func TestCSVHoldsNoEscapeCodes(t *testing.T) {
	batch := threeEvaluations()
	batch.Worker, batch.Failures[0].Cause = "\x1b[31m=node\x1b]0;title\a", "no\u009b\x00\rlicence\u202e"
	got := written(t, export.CSV, load(t, t.TempDir(), "job.yaml", awkwardJob).Spec, batch)
	if !strings.Contains(got, ",failed,no licence,1,'=node,") {
		t.Errorf("got %q", got)
	}
}

func TestJSONLines(t *testing.T) {
	got := written(t, export.JSONLines, load(t, t.TempDir(), "job.yaml", awkwardJob).Spec, threeEvaluations())
	wants := []string{
		`{"id":7,"x":{"r1":0.30000000000000004,"ID":-3,"kind":"=1+1"},"value":-2.5,"constraints":{"status":0.25},"feasible":true,` +
			`"status":"ok","island":0,"worker":"@node","started":"2023-11-14T22:13:20.000000Z","seconds":0.5,"stage":"optimize"}`,
		`"kind":"-3"},"value":null,"constraints":null,"feasible":null,"status":"failed","cause":" =cmd|' /C calc'!A0","stderr":"no\nlicence"`,
		`"value":"-Inf","constraints":{"status":"+Inf"},"feasible":false`,
	}
	lines := slices.Collect(strings.Lines(got))
	if len(lines) != len(wants) {
		t.Fatalf("got:\n%s", got)
	}
	for i, line := range lines {
		if !json.Valid([]byte(line)) || !strings.Contains(line, wants[i]) {
			t.Errorf("got  %s\nwant %s", line, wants[i])
		}
	}
}

func TestCSVReadsBackAsAWarmStart(t *testing.T) {
	dir := t.TempDir()
	s := load(t, dir, "job.yaml", awkwardJob).Spec
	output := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{math.Inf(1), math.Inf(-1), 5e-324}))
	atolltest.ForAll(t, func(t *rapid.T) {
		want := &atollv1.Point{
			X: []float64{
				rapid.Float64Range(-1e300, 1e300).Draw(t, "r1"),
				float64(rapid.IntRange(-8, 8).Draw(t, "ID")), float64(rapid.IntRange(0, 3).Draw(t, "kind")),
			},
			Values: rapid.SliceOfN(output, 2, 2).Draw(t, "values"),
		}
		csv := written(t, export.CSV, s, &atollv1.Evaluations{
			First: 1, Islands: []int32{0, 0}, X: slices.Repeat(want.X, 2), Values: append([]float64{math.NaN(), 0}, want.Values...),
			Failures: []*atollv1.Failure{{Cause: rapid.StringOf(rapid.RuneFrom([]rune("a1,;\t\"'=é "))).Draw(t, "cause")}},
		})
		got := load(t, dir, "job.yaml", awkwardJob+"warm_start: points.csv", "points.csv", csv).Spec.GetWarmStart().GetPoints()
		if len(got) != 1 || !proto.Equal(got[0], want) {
			t.Fatalf("got %v, want %v, from:\n%s", got, want, csv)
		}
	})
}

func TestErrorsAreNotLost(t *testing.T) {
	s := load(t, t.TempDir(), "job.yaml", awkwardJob).Spec
	reader, closed := io.Pipe()
	_ = reader.Close()
	for _, w := range []export.Writer{export.CSV(closed, s), export.JSONLines(closed, s)} {
		if err := w.Write(&atollv1.Evaluations{First: 1, Islands: []int32{0}}); err == nil {
			t.Errorf("%T took a batch of the wrong shape", w)
		}
		if w.Write(threeEvaluations()) == nil && w.Flush() == nil {
			t.Errorf("%T wrote to a closed pipe", w)
		}
	}
}

func TestBest(t *testing.T) {
	const template = "R1 {{r1}}\r\n"
	const job = `
objective: {command: [sh, deck.txt], templates: [deck.txt]}
variables: [{name: r1, min: 0, max: 1e4}]
constraints: [{name: ripple, max: 1}]
stop: {evaluations: 10}
`
	dir := t.TempDir()
	file := load(t, dir, "job.yaml", job, "deck.txt", template)
	status := &atollv1.Job{Id: "job-1", Best: &atollv1.Best{X: []float64{4712.5}, Feasible: true}}
	holds := func(path, want string) {
		t.Helper()
		if got, err := os.ReadFile(path); string(got) != want {
			t.Errorf("%s holds %q (%v), want %q", path, got, err, want)
		}
	}

	best, _ := export.Best(status, file.Spec)
	paths, err := export.Templates(filepath.Join(dir, "best"), file, file.Spec, best.GetX())
	if warnings := append(best.Warnings, export.Changes(file, file.Spec)...); err != nil || len(paths) != 1 || len(warnings) != 0 {
		t.Fatal(paths, warnings, err)
	}
	holds(paths[0], "R1 4712.5\r\n")

	if _, err := export.Templates(dir, file, file.Spec, best.GetX()); err == nil {
		t.Error("the templates' own folder was accepted")
	}
	holds(filepath.Join(dir, "deck.txt"), template)

	status.Best.Feasible = false
	edited := load(t, dir, "job.yaml", job, "deck.txt", "R2 {{r1}}")
	best, _ = export.Best(status, file.Spec)
	if got := strings.Join(append(best.Warnings, export.Changes(edited, file.Spec)...), "\n"); !strings.Contains(got, "least violation") || !strings.Contains(got, "objective.templates") {
		t.Errorf("warnings: %q", got)
	}

	if _, err := export.Best(&atollv1.Job{}, file.Spec); err == nil {
		t.Error("a job with no best point was accepted")
	}
}

func TestBestWarnsOfAChangedFile(t *testing.T) {
	const job = `
objective: {command: [sh, deck.txt], templates: [deck.txt], files: [mesh.txt]}
variables: [{name: r1, min: 0, max: 1}]
stop: {evaluations: 10}
`
	dir := t.TempDir()
	ran := load(t, dir, "job.yaml", job, "deck.txt", "{{r1}}", "mesh.txt", "coarse").Spec
	warnings := export.Changes(load(t, dir, "job.yaml", job, "mesh.txt", "fine"), ran)
	if !slices.Contains(warnings, `file "mesh.txt" changed since the job ran`) {
		t.Errorf("warnings: %q", warnings)
	}
}

func TestAVariableAndAnOutputOfOneNameReadBack(t *testing.T) {
	const job = "objective: {name: model}\nvariables: [{name: phi, min: 0, max: 1}]\ngoal: {phi: minimize}\nstop: {evaluations: 9}\n"
	dir, batch := t.TempDir(), &atollv1.Evaluations{First: 1, Islands: []int32{0}, X: []float64{0.25}, Values: []float64{7}}
	table := written(t, export.CSV, load(t, dir, "job.yaml", job).Spec, batch)
	points := load(t, dir, "job.yaml", job+"warm_start: old.csv", "old.csv", table).Spec.GetWarmStart().GetPoints()
	if len(points) != 1 || !proto.Equal(points[0], &atollv1.Point{X: batch.X, Values: batch.Values}) {
		t.Errorf("got %v from\n%s", points, table)
	}
}
