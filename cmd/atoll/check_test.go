//go:build unix

package main

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/optimizer"
)

func TestCheck(t *testing.T) {
	const rest = `
variables:
  - {name: x, min: 1, max: 100, scale: log}
  - {name: y, min: 0, max: 1, start: 0.2}
stop: {evaluations: 1}
`
	for name, c := range map[string]struct {
		objective string
		status    int
		shows     []string
	}{
		"all is well": {`command: [sh, sim.sh, '{{y}}'], files: [sim.sh], templates: [deck], outputs: {value: {pattern: 'Cost: (\S+)'}}`,
			0, []string{"sh sim.sh 0.2", "1 | k = 10", "| Cost: 3", "| a \ufffd[1mremark", "value = 3\n"}},
		"a field too short for a long number": {`command: [sh, -c, 'test $(wc -c < deck) -lt 15 && echo 1'], templates: [deck]`,
			1, []string{"k = 10.00000000000", "failed with numbers of full length"}},
		"a long number misread": {`command: [sh, -c, 'wc -c < deck'], templates: [deck]`, 0, []string{"Warning: the values changed"}},
		"an expression":         {"command: [sh, -c, 'echo 1', '{{2*x}}']", 0, []string{`Warning: command: "{{2*x}}" holds the variable "x"`}},
		"a misfit": {"command: [cat, seen.csv], files: [seen.csv], outputs: {value: {column: q, key: t, misfit: sse, observations: seen.csv, missing: -1}}",
			0, []string{"value: rows: 2 paired and 1 skipped"}},
		"many matches": {`command: [printf, 'f 1\nf -5\n'], outputs: {value: {pattern: 'f (\S+)'}, peak: {pattern: 'f (\S+)', take: absmax}}`,
			0, []string{`"value" matches 2 times`, "peak = 5, from 2 matches"}},
		"several goals": {"command: [echo, 1, 2, 3]}\nconstraints: [{name: c, max: 0}]\ngoal: {mass: minimize, sag: maximize",
			0, []string{"mass = 1\n  sag = 2\n  c = 3 (", "not met"}},
		"a built-in":            {"builtin: sphere", 0, []string{"value = 100.04"}},
		"only a name":           {"name: embedded", 0, []string{"Nothing was evaluated"}},
		"an unknown name":       {"command: [echo, '{{z}}']", 2, []string{"job.yaml:1:", "{{z}}"}},
		"an unused variable":    {"command: [echo, '{{x}}']", 0, []string{`variable "y" is not used`}},
		"a script not in files": {"command: [sh, sim.sh]", 1, []string{"sim.sh is beside the job file, but not in files"}},
		"data not in files":     {"command: [sh, -c, 'cat deck']", 1, []string{"deck is beside the job file", "add it to files"}},
		"no run bit":            {"command: [./sim.sh], files: [sim.sh]", 1, []string{"chmod +x"}},
		"shell syntax":          {"command: [true, '>', out]", 1, []string{"no shell reads the command"}},
		"no outputs":            {"command: [sh, sim.sh], files: [sim.sh]", 1, []string{"add outputs"}},
		"a pattern that never matches": {`command: [sh, sim.sh], files: [sim.sh], outputs: {value: {pattern: 'cost = (\S+)'}}`,
			1, []string{"never matches", `this line of standard output: "Cost: 3"`}},
		"a result on standard error": {`command: [sh, -c, 'echo cost 1 >&2'], outputs: {value: {pattern: 'cost (\S+)'}}`,
			1, []string{"does match in standard error"}},
		"a stream":            {"protocol: stream, command: [sh, -c, 'while read x y; do echo $y; done']", 0, []string{"| 10 0.2", "value = 0.2"}},
		"a slow stream":       {"protocol: stream, command: [sh, -c, 'while read x y; do sleep 1.5; echo $y; done']", 0, []string{"value = 0.2"}},
		"an unflushed stream": {"protocol: stream, command: [sh, -c, 'while read x y; do a=$y; done; echo $a']", 1, []string{"flush"}},
		"a banner":            {"protocol: stream, command: [sh, -c, 'echo Hello; cat']", 1, []string{"Hello", "logs to standard error"}},
		"no newline":          {"protocol: stream, command: [sh, -c, 'while read x y; do printf $y; done']", 1, []string{"newline"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			atolltest.Write(t, dir, "job.yaml", "objective: {"+c.objective+"}"+rest)
			atolltest.Write(t, dir, "sim.sh", `echo Cost: 3; printf 'a \033[1mremark\n' >&2`)
			atolltest.Write(t, dir, "deck", "k = {{x}}\n")
			atolltest.Write(t, dir, "seen.csv", "t,q\n1,5\n2,-1\n3,6\n")
			p := atolltest.Start(t, dir, "check", "job.yaml").Expect(c.status)
			for _, want := range c.shows {
				if !strings.Contains(p.Stdout()+p.Stderr(), want) {
					t.Errorf("no %q in:\n%s", want, p.Stdout())
				}
			}
		})
	}
}

func TestCheckTriesThePointAtWhichARunStarts(t *testing.T) {
	file, err := jobfile.Load(atolltest.Write(t, t.TempDir(), "job.yaml", `
objective: {command: [sh, -c, echo 1, '{{a:%.2f}}', '{{b:%.2f}}', '{{c:%.1e}}']}
variables:
  - {name: n, type: int, min: 1, max: 8}
  - {name: m, type: int, min: -2.5, max: 1.9}
  - {name: a, min: 0, max: 1, start: 0.126}
  - {name: b, min: 1e-6, max: 1, scale: log}
  - {name: c, min: 0, max: 247}
stop: {evaluations: 1}`))
	if err != nil {
		t.Fatal(err)
	}
	search, err := optimizer.New(spec.Config(file.Spec))
	if err != nil {
		t.Fatal(err)
	}
	first := search.Ask(1)
	want := []float64{4, -1, 0.13, 0.01, 120}
	got := atolltest.Run(t, filepath.Dir(file.Path), "check", "job.yaml")
	if !strings.Contains(got, "n = 4\n  m = -1\n  a = 0.13\n  b = 0.01\n  c = 120\n") || !slices.Equal(first.X, want) {
		t.Errorf("a run tries %v, want %v, and check:\n%s", first.X, want, got)
	}
}

func TestCheckAt(t *testing.T) {
	dir := t.TempDir()
	atolltest.Write(t, dir, "job.yaml", `
objective: {command: [echo, '{{sum}}'], env: {KIND: '{{kind}}'}}
variables:
  - {name: a, min: 0, max: 1, step: 0.1}
  - {name: b, min: 0, max: 1, step: 0.1}
  - {name: kind, choices: [steel, brass]}
  - {name: sum, formula: a + b}
rules: [a <= b]
goal: maximize
stop: {target: 2, evaluations: 200}
seed: 1`)
	shows := func(at string, status int, want string) {
		t.Helper()
		p := atolltest.Start(t, dir, "check", "job.yaml", "--at", at).Expect(status)
		if said := p.Stdout() + p.Stderr(); !strings.Contains(said, want) || strings.Contains(said, "not used") {
			t.Errorf("--at %s lacks %q in:\n%s", at, want, said)
		}
	}
	shows("a=0.2,kind=brass", 0, "echo 0.7\n")
	shows("kind=brass", 0, "with KIND=brass")
	shows("kind=Brass", 0, "with KIND=brass")
	shows("a=0.22", 0, "a was moved from 0.22 to 0.2,")
	shows("a=0.8,b=0.6", 0, "was moved")
	shows("c=1", 2, `no variable "c"`)
	shows("sum=1", 2, "follows from its formula")
	shows("kind=oak", 2, `no choice "oak"`)
	shows("a=nan", 2, "needs a number")
	shows("best", 1, "--at best")
	atolltest.Run(t, dir, "run", "job.yaml")
	shows("best", 0, "value = 2\n")
	shows("best,a=0", 0, "value = 1\n")
}

func TestCheckShowsAStudy(t *testing.T) {
	dir := t.TempDir()
	atolltest.Write(t, dir, "rows.csv", "case,a,b\nidle,0,1\nover,0,7\n")
	atolltest.Write(t, dir, "job.yaml", `
objective: {command: [echo, '{{a}}', '{{b}}'], outputs: {low: {}, high: {}}}
variables: [{name: a, min: 0, max: 1}, {name: b, min: 0, max: 1}]
rules: [a <= b]
constraints: [{name: low, min: 2}, {name: high, min: -1, max: 0.25}]
study: [{points: rows.csv}, {grid: 3}, {sample: 40}]`)
	got := atolltest.Run(t, dir, "check", "job.yaml")
	for _, want := range []string{
		`1. points: 2 runs, from rows.csv, labelled by "case"; 1 cannot be the answer, such as row 2`,
		"2. grid: 6 runs, without 3 points that the rules forbid\n", "3. sample: 40 runs\n", "violation = 1.75\n  low = 0.5",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in:\n%s", want, got)
		}
	}
}

func TestCheckHoldsAStoredPointAgainstTheFilesOfToday(t *testing.T) {
	dir := t.TempDir()
	atolltest.Write(t, dir, "job.yaml", `
objective: {command: [awk, -f, deck], templates: [deck]}
variables: [{name: r, values: [1, 2, 4]}, {name: twice, formula: 2 * r}]
study: [{grid: 3}]
goal: minimize`)
	atolltest.Write(t, dir, "deck", "BEGIN { print {{twice}} + 10 }\n")
	job := atolltest.Parse(t, atolltest.Run(t, dir, "run", "job.yaml", "--json")).Job
	wantParts(t, atolltest.Run(t, dir, "check", "job.yaml", "--at", "3"), "evaluation 3 of job "+job, "value = 18\n    stored: 18, the same")
	wantParts(t, atolltest.Run(t, dir, "check", "job.yaml", "--at", "best,r=4.5", "--exact"), "twice = 9", "would not choose", "value = 19\n    stored: 12, so it is now 7 higher")
	wantParts(t, atolltest.Start(t, dir, "check", "job.yaml", "--at", "4").Expect(2).Stderr(), "no evaluation 4")
	atolltest.Write(t, dir, "deck", "BEGIN { print {{twice}} + 5 }\n")
	wantParts(t, atolltest.Run(t, dir, "check", "job.yaml", "--at", "best"), `file "deck" changed`, "value = 7\n    stored: 12, so it is now 5 lower")
}

func TestCheckTwice(t *testing.T) {
	dir := t.TempDir()
	for command, want := range map[string]string{"echo 1": "gave the same values", "echo $ATOLL_SEED": "set `noisy: true`"} {
		atolltest.Write(t, dir, "job.yaml", "objective: {command: [sh, -c, '"+command+"']}\nvariables: [{name: x, min: 0, max: 1}]\nstop: {evaluations: 1}")
		wantParts(t, atolltest.Run(t, dir, "check", "job.yaml", "--twice"), want)
	}
}
