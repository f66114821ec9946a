//go:build unix

// Package e2e tests the atoll binary as its users meet it: real processes, signals and files.
package e2e

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

// simulator logs each start and finish beside the job file, and waits while a file there says so.
const simulator = `#!/bin/sh
echo "$ATOLL_EVALUATION $$" >> "$1/started"
while [ -e "$1/hold" ] && [ "$ATOLL_EVALUATION" -ge "$(cat "$1/hold" 2>/dev/null || echo 0)" ]; do sleep 0.05; done
sleep "$4"
awk -v a="$2" -v b="$3" 'BEGIN { printf "%.17g\n", (a - 1) ^ 2 + b * b }'
`

// project is a user's folder, outside the checkout.
type project struct {
	t      *testing.T
	dir    string
	binary string
}

func newProject(t *testing.T) project {
	t.Parallel()
	p := project{t, t.TempDir(), atolltest.Binary(t)}
	p.write("sim.sh", simulator)
	return p
}

func (p project) write(name, content string) { atolltest.Write(p.t, p.dir, name, content) }

// writeJob writes job.yaml for the simulator, with more keys after its variables.
func (p project) writeJob(seconds float64, more string) {
	p.write("job.yaml", fmt.Sprintf(`objective:
  command: ["{{job_dir}}/sim.sh", "{{job_dir}}", "{{a}}", "{{b}}", "%v"]
variables:
  - {name: a, min: -5, max: 5}
  - {name: b, min: -5, max: 5}
seed: 7
%s
`, seconds, more))
}

func (p project) start(args ...string) *atolltest.Process {
	return atolltest.StartBinary(p.t, p.binary, p.dir, args...)
}

func (p project) run(args ...string) string {
	p.t.Helper()
	return p.start(args...).Expect(0).Stdout()
}

func (p project) result(args ...string) atolltest.Result {
	p.t.Helper()
	return atolltest.Parse(p.t, p.run(append(args, "--json")...))
}

// calm runs the job undisturbed in a state folder of its own.
func (p project) calm() (atolltest.Result, [][]string) {
	result := p.result("run", "job.yaml", "--state", "calm", "--slots", "8")
	p.remove("started")
	return result, p.evaluations("--state", "calm")
}

// evaluations exports the job without the columns that tell where and when.
func (p project) evaluations(args ...string) [][]string {
	rows, err := csv.NewReader(strings.NewReader(p.run(append([]string{"export", "job"}, args...)...))).ReadAll()
	if err != nil {
		p.t.Fatal(err)
	}
	end := slices.Index(rows[0], "worker")
	for i := range rows {
		rows[i] = rows[i][:end]
	}
	return rows[1:]
}

// hold makes evaluations from this one on wait until release.
func (p project) hold(from int) { p.write("hold", fmt.Sprint(from)) }
func (p project) release()      { p.remove("hold") }

func (p project) remove(name string) {
	if err := os.RemoveAll(filepath.Join(p.dir, name)); err != nil {
		p.t.Fatal(err)
	}
}

// starts returns "EVALUATION PID" for each run of the simulator.
func (p project) starts() []string {
	log, _ := os.ReadFile(filepath.Join(p.dir, "started"))
	return strings.FieldsFunc(string(log), func(r rune) bool { return r == '\n' })
}

func (p project) awaitStarts(n int) {
	p.t.Helper()
	atolltest.Eventually(p.t, fmt.Sprint(n, " runs to start"), func() bool { return len(p.starts()) >= n })
}

// killAt runs the job in the state folder "killed", kills it when it comes to
// this evaluation, and returns how many it had stored.
func (p project) killAt(evaluation int) (stored int) {
	p.hold(evaluation)
	defer p.release()
	process := p.start("run", "job.yaml", "--state", "killed", "--slots", "1")
	atolltest.Eventually(p.t, "an evaluation to be held", func() bool {
		stored = slices.IndexFunc(p.starts(), func(start string) bool {
			number, _ := strconv.Atoi(strings.Fields(start)[0])
			return number >= evaluation // Cache hits take numbers too.
		})
		return stored >= 0
	})
	p.awaitStored(stored, "--state", "killed")
	process.Kill()
	p.awaitNoSimulators()
	return stored
}

func wantText(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("%q is missing from:\n%s", part, got)
		}
	}
}

func wantSameRows(t *testing.T, got, want [][]string) {
	t.Helper()
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("the evaluations differ:\n got %v\nwant %v", got, want)
	}
}
