//go:build unix

package e2e

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

const lawfulJob = `objective:
  command: ["{{job_dir}}/lawful.sh", "{{job_dir}}", "{{t}}", "{{r}}", "{{a}}", "{{b}}", "{{root}}", "{{kind}}", "{{ripple}}"]
  outputs:
    mass: {pattern: 'mass (\S+)'}
    echo: {pattern: 'echo (\S+)'}
goal: {mass: minimize}
variables:
  - {name: t, min: 1, max: 5, step: 0.1}
  - {name: r, values: [100, 220, 470]}
  - {name: a, min: 0, max: 1}
  - {name: b, min: 0, max: 1}
  - {name: root, formula: 'sqrt(t - 2)'}
  - {name: kind, choices: [plain, wavy]}
  - {name: ripple, min: 1, max: 3, when: 'kind == "wavy"'}
rules: ['a + b == 1', 't * r < 1500']
algorithm: {name: %s, population: 8}
stop: {evaluations: 40}
seed: 7
`

// lawfulSimulator logs its arguments, and leaves the logging of starts and the holding to sim.sh.
const lawfulSimulator = `#!/bin/sh
echo "$2 $3 $4 $5 $6 $8 $7" >> "$1/seen"
echo "mass $("$1/sim.sh" "$1" "$6" "$4" 0) echo $2"
`

func TestStepsFormulasAndRulesHoldAndGiveOneAnswerEverywhere(t *testing.T) {
	for _, algorithm := range []string{"auto", "ide", "sde"} {
		t.Run(algorithm, func(t *testing.T) {
			p := newProject(t)
			p.write("lawful.sh", lawfulSimulator)
			p.write("job.yaml", fmt.Sprintf(lawfulJob, algorithm))
			want, wantRows := p.calm()
			wantRecordedEcho(t, p.run("export", "job", "--state", "calm"))

			p.killAt(20)
			atolltest.SameAnswer(t, p.result("run", "job.yaml", "--state", "killed", "--resume"), want)
			wantSameRows(t, p.evaluations("--state", "killed"), wantRows)

			p.coordinator()
			p.worker("--slots", "1")
			p.worker("--slots", "2")
			atolltest.SameAnswer(t, p.result("submit", "job.yaml", "--wait"), want)
			wantSameRows(t, p.evaluations(), wantRows)

			seen, _ := os.ReadFile(filepath.Join(p.dir, "seen"))
			if runs := strings.Count(string(seen), "\n"); runs < 3*40 {
				t.Errorf("the simulator ran %d times", runs)
			}
			for line := range strings.Lines(string(seen)) {
				if !lawful(line) {
					t.Errorf("the simulator saw %s", line)
				}
			}
		})
	}
}

func lawful(line string) bool {
	var t, r, a, b, root, ripple float64
	var kind string
	_, err := fmt.Sscan(line, &t, &r, &a, &b, &root, &ripple, &kind)
	return err == nil && t == math.Round(10*t)/10 && slices.Contains([]float64{100, 220, 470}, r) &&
		root == math.Sqrt(t-2) && (kind == "wavy" || ripple == 2) && math.Abs(a+b-1) <= 1e-12 && t*r < 1500
}

func wantRecordedEcho(t *testing.T, export string) {
	t.Helper()
	lines := strings.Split(strings.TrimSpace(export), "\n")
	header := strings.Split(lines[0], ",")
	for _, line := range lines[1:] {
		number := func(column string) float64 {
			x, _ := strconv.ParseFloat(strings.Split(line, ",")[slices.Index(header, column)], 64)
			return x
		}
		if number("echo") != number("t") {
			t.Errorf("under %s is %s", lines[0], line)
		}
	}
}
