//go:build unix

package main

import (
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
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
			p := atolltest.Start(t, dir, "check", "job.yaml").Expect(c.status)
			for _, want := range c.shows {
				if !strings.Contains(p.Stdout()+p.Stderr(), want) {
					t.Errorf("no %q in:\n%s", want, p.Stdout())
				}
			}
		})
	}
}
