//go:build unix

package jobfile

import (
	"slices"
	"strings"
	"testing"
)

func TestAGoalCanHaveALimit(t *testing.T) {
	f := mustLoad(t, smallJob("objective: {command: [echo, 120, 7]}", "goal: {cost: minimize, gain: maximize}", "constraints: [{name: cost, max: 100}]"))
	wantMessage(t, f.Spec.Constraints[0], `name: "cost_limit" max: 100`)
	if _, trial := try(t, f); !slices.Equal(trial.Values, []float64{120, 7, 120}) {
		t.Errorf("got %v, %s", trial.Values, trial.Failure)
	}
}

func TestKeysForTables(t *testing.T) {
	f := mustLoad(t, smallJob(`objective:
  command: [cat, '{{job_dir}}/sim.txt']
  outputs:
    value: {column: q, key: [mon, day], header: [mon, day, q], until: '^End', year: 2021, aggregate: sum, period: month, misfit: sse,
            observations: gauge.txt, observed_header: false, observed: 2, observed_key: 1, observed_scale: 2, missing: [Ice, -1]}
    twice: {formula: '2 * q', header: [m, d, q], block: last, take: max, count: 1}`),
		"sim.txt", "1 30 2\n1 31 3\nEnd\n1 1 40\n", "gauge.txt", "2021-01-01 4\n2021-02-01 Ice\n2021-03-01 -1\n")
	_, trial := try(t, f)
	if !slices.Equal(trial.Values, []float64{9, 80}) || !strings.Contains(strings.Join(trial.Pairings, "\n"), "twice: simulated, first row (line 4): 1 | 1 | *40*") {
		t.Errorf("got %v, %q, %s", trial.Values, trial.Pairings, trial.Failure)
	}
}
