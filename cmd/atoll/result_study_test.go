package main

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

// The variances are 3²/12 for a and 1/12 for b.
const planeJob = `
name: plane
objective: {command: [awk, 'BEGIN { print 3 * {{a}} + {{b}} }']}
variables: [{name: a, min: 0, max: 1}, {name: b, min: 0, max: 1}]
seed: 1
`

func wantParts(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("no %q in:\n%s", part, got)
		}
	}
}

func TestASampleGivesItsRangesAndEffects(t *testing.T) {
	dir := t.TempDir()
	atolltest.Write(t, dir, "job.yaml", planeJob+"study: [{sample: 30}]")
	var result struct {
		Stages      []stageJSON
		Ranges      map[string]struct{ Low, High float64 }
		Sensitivity map[string]map[string]shareJSON
	}
	printed := atolltest.Run(t, dir, "run", "job.yaml", "--json")
	if err := json.Unmarshal([]byte(printed), &result); err != nil {
		t.Fatal(err)
	}
	a, span := result.Sensitivity["value"]["a"], result.Ranges["value"]
	if math.Abs(a.Total-0.9) > 0.01 || math.Abs(a.First-0.9) > 0.01 || a.Low > 0.9 || a.High < 0.9 || span.Low > 1 || span.High < 3 ||
		len(result.Stages) != 1 || result.Stages[0] != (stageJSON{"sample", 30, 30, 0, 1, "complete"}) {
		t.Errorf("got %s", printed)
	}
	wantParts(t, atolltest.Run(t, dir, "status", "plane"), "done: ran all its points", "Range of each output", "a   90% (")
}

func TestTheFitOfARowOutsideIsExportedOnlyOnRequest(t *testing.T) {
	dir := t.TempDir()
	atolltest.Write(t, dir, "rows.csv", "a\n3\n0.5\n")
	atolltest.Write(t, dir, "fit.yaml", `
objective: {command: [echo, "{{a}}", "2"], residuals: 2}
variables: [{name: a, min: 1, max: 5}]
goal: minimize
study: [{points: rows.csv}]
`)
	wantParts(t, atolltest.Run(t, dir, "run", "fit.yaml"), "Best value 13", "no intervals, as the job has no search")
	wantParts(t, atolltest.Run(t, dir, "export", "fit", "--fit"), "\n1,3\n")
	chosen := atolltest.Start(t, dir, "export", "fit", "--fit", "--evaluation", "2").Expect(0)
	wantParts(t, chosen.Stdout()+chosen.Stderr(), "\n1,0.5\n", "lies outside the ranges")
}

func TestGivenRowsKeepTheirLabelsAndAStageCanBeAppended(t *testing.T) {
	dir := t.TempDir()
	atolltest.Write(t, dir, "rows.csv", "phase,a,b\nidle,0.5,0.5\ndive,-1,0\ncruise,0.25,0\n")
	job := planeJob + "goal: minimize\nstudy:\n  - points: rows.csv\n"
	atolltest.Write(t, dir, "job.yaml", job)
	wantParts(t, atolltest.Run(t, dir, "run", "job.yaml"), "Best value 0.75", "Its row has phase: cruise", "too few evaluations")
	wantParts(t, atolltest.Run(t, dir, "status", "plane", "--json"), `"labels":{"phase":"cruise"}`)
	wantParts(t, atolltest.Run(t, dir, "export", "plane"), ",outside,phase,stage\n", "\n2,-1,0,-3,false,ok,", ",true,dive,points\n")
	wantParts(t, atolltest.Start(t, dir, "run", "job.yaml", "--resume").Expect(0).Stderr(), "append one to `study`")

	job += "  - grid: {a: 2}\n"
	atolltest.Write(t, dir, "job.yaml", job)
	wantParts(t, atolltest.Run(t, dir, "run", "job.yaml", "--resume"), "done: ran all its stages", "5 evaluations")

	atolltest.Write(t, dir, "job.yaml", job+"  - optimize\nstop: {evaluations: 10}\n")
	atolltest.Coordinator(t, dir)
	atolltest.Run(t, dir, "submit", "job.yaml", "--resume")
	wantParts(t, atolltest.Run(t, dir, "jobs"), "stage 3 of 3, optimize: 0 of 10; waiting for")
	atolltest.Start(t, dir, "worker", "job.yaml")
	wantParts(t, atolltest.Run(t, dir, "watch", "plane"), "done: stage 3 reached its budget of 10 evaluations", "15 evaluations")
}
