//go:build integration

package deploy

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

const licensedJob = `name: gated
objective:
  command: [sh, licensed.sh, "{{x}}", "{{y}}"]
  files: [licensed.sh, simulator.sh]
  seats: 2
  retry_on: {exit_codes: [75]}
variables: [{name: x, min: -5, max: 5}, {name: y, min: -5, max: 5}]
stop: {evaluations: 60}
seed: 7
`

// Six slots on three workers share two seats, and the licence server goes away in mid-job.
func testLicenceOutage(t *testing.T, env []string) {
	dir, licences := t.TempDir(), t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS(filepath.Dir(gatedFile))))
	file := atolltest.Write(t, dir, "job.yaml", licensedJob)
	runsIn := func(name string) []string {
		listed, _ := os.ReadFile(filepath.Join(licences, name)) // there is none until the first run
		return strings.Fields(string(listed))
	}
	j := submitCommand(t, append(env, "LICENCES="+licences), file, "--", "--array=1-3", "--cpus-per-task=2")
	await(t, "the array", func() bool { return len(j.workers()) == 3 })
	await(t, "the second seat", func() bool {
		_, err := os.Stat(filepath.Join(licences, "second"))
		return err == nil
	})
	j.openGate(gateStep)
	await(t, "the first results", func() bool {
		var job atolltest.Result
		return j.ask(&job, "status", gatedJob) && job.Evaluations >= gateStep
	})

	outage := atolltest.Write(t, licences, "outage", "")
	j.openGate(gatedBudget)
	await(t, "refused runs", func() bool { return len(runsIn("refused")) >= 4 })
	check(t, os.Remove(outage))
	expectCalmResult(t, j.result(), file)
	if third := runsIn("third"); len(third) > 0 {
		t.Errorf("the evaluations %v found two simulators alive", third)
	}
}
