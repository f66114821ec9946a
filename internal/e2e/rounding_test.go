//go:build unix

package e2e

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

func TestStoredPointsAreThoseThatTheSimulatorSaw(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	atolltest.Write(t, dir, "sim.sh", `echo {{a}} {{b:%.3f}} >> "$1/seen"; echo {{a}} # {{2*b}}`)
	atolltest.Write(t, dir, "job.yaml", "# \xe9t\xe9\n"+`
objective: {command: [sh, sim.sh, '{{job_dir}}'], templates: [sim.sh]}
variables: [{name: a, min: -1e-4, max: 1e-4}, {name: b, min: 0, max: 1}]
stop: {evaluations: 30, failures: 5}`)
	run := atolltest.Start(t, dir, "run", "job.yaml", "--slots", "1").Expect(0)
	for _, note := range []string{`"{{2*b}}" holds the variable`, "not UTF-8"} {
		if !strings.Contains(run.Stdout()+run.Stderr(), note) {
			t.Errorf("no %q in:\n%s", note, run.Stderr())
		}
	}
	rows, err := csv.NewReader(strings.NewReader(atolltest.Run(t, dir, "export", "job"))).ReadAll()
	if err != nil || len(rows) != 31 {
		t.Fatalf("%d rows, %v", len(rows), err)
	}
	seen, _ := os.ReadFile(filepath.Join(dir, "seen"))
	for _, row := range rows[1:] {
		a, b := row[slices.Index(rows[0], "a")], row[slices.Index(rows[0], "b")]
		x, _ := strconv.ParseFloat(b, 64)
		if len(a) > 20 || len(b) > 5 || !strings.Contains(string(seen), a+" "+strconv.FormatFloat(x, 'f', 3, 64)+"\n") {
			t.Errorf("%s and %s were stored, but the simulator saw:\n%s", a, b, seen)
		}
	}
}
