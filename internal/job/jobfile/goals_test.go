package jobfile

import (
	"path/filepath"
	"slices"
	"testing"
)

const sevenGoals = "goal: {a: minimize, b: minimize, c: minimize, d: minimize, e: minimize, f: minimize, g: minimize}"

var frontJob = smallJob("goal: {mass: minimize, value: maximise}", "concurrency: slots")

func TestSeveralGoals(t *testing.T) {
	s := mustLoad(t, frontJob).Spec
	if s.Goal != "mass" || s.Maximize || len(s.Goals) != 2 || !s.FollowSlots || s.Concurrency != 0 {
		t.Fatalf("got %v", s)
	}
	wantMessage(t, s.Goals[1], `name: "value" maximize: true`)
}

func TestWhatSeveralGoalsRefuse(t *testing.T) {
	const two = "goal: {a: minimize, b: maximize}"
	for line, want := range map[string]string{
		"stop: {target: 1}":                                      "3: stop: target has no meaning",
		"objective: {command: a, noisy: true}":                   "1: noisy is not supported with several goals",
		"objective: {command: a, residuals: 3}":                  "1: residuals",
		"objective: {command: a, keep: best}":                    "1: with several goals no one evaluation is best",
		"objective: {builtin: sphere}":                           "1: the built-in function sphere gives only a value",
		"objective: {command: a, outputs: {a: {json: a}}}":       `1: outputs must say where to read "b"`,
		"objective: {command: a, protocol: nomad, responses: a}": `1: responses has no place for goal "b"`,
		"constraints: [{name: b, max: 1}]":                       `5: a constraint cannot be named "b"`,
	} {
		wantError(t, smallJob(two, line), want)
	}
	wantError(t, smallJob(sevenGoals), "4: a front needs from 2 to 6 goals, got 7")
	wantError(t, smallJob("goal: {a: minimize, b}"), "4: goal needs an output and a direction")
}

func TestWarmStartWithSeveralGoals(t *testing.T) {
	f := mustLoad(t, smallJob("goal: {a: minimize, b: maximize}", "warm_start: points.csv"), "points.csv", "x,b,a\n0.1,1,2\n0.2,5,1\n0.3,9999,3\n")
	wantMessage(t, f.Spec.WarmStart, `points {x: 0.2 values: [1, 5]} points {x: 0.1 values: [2, 1]} points {x: 0.3}`)
}

func TestInputs(t *testing.T) {
	elsewhere := filepath.Join(folder(t, "far.txt", ""), "far.txt")
	f := mustLoad(t, smallJob("objective: {command: a, templates: deck, files: [data, '"+elsewhere+"'], "+
		"outputs: {value: {column: q, key: t, misfit: sse, observations: seen.csv}}}"), "deck", "", "data/a", "", "seen.csv", "t,q\n1,2\n")
	got, err := f.Inputs()
	if want := []string{elsewhere, "data", filepath.Join("data", "a"), "deck", "job.yaml", "seen.csv"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}
