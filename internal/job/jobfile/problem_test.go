package jobfile

import (
	"reflect"
	"slices"
	"testing"

	"github.com/atoll-opt/atoll/internal/simulator"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const designJob = `objective:
  command: [./solve, '{{t:%.1f}}', '{{r}}']
  files: obs.csv
  stdin: obs.csv
  env: {CUDA_VISIBLE_DEVICES: '{{slot}}', OMP_NUM_THREADS: 04, EMPTY: ''}
  exit_codes: [0, 1]
  fail_on: '\*ERROR '
  require: Job finished
  noisy: true
  outputs:
    Mass: {pattern: 'mass (\S+)', take: sum}
    stress: {file: beam.dat, column: sxx, take: absmax, missing: -9999}
    margin: {json: margin}
    cost: {json: cost}
variables:
  - {name: t, min: 1, max: 5, step: 0.1}
  - {name: r, values: [100, 220, 470], type: int, start: 220}
  - {name: half, formula: t / 2}
  - {name: kind, choices: [bessel, chebyshev]}
  - {name: ripple, min: 0.5, max: 3.5, when: 'kind == "chebyshev"'}
rules: ['t * 100 < r + 200']
constraints: [{name: margin, min: 1.5}]
goal: {mass: maximize}
stop: {evaluations: 9}
`

var (
	fitJob = smallJob(`objective:
  command: sim
  outputs:
    value:
    - {column: v, key: [time], misfit: sse, observations: obs.csv, observed: volts, from: 0, to: 1e3, transform: log, factor: 2, interpolate: true}
    - {column: v, key: [t, w], misfit: sse, observations: obs.csv, observed: volts, observed_key: [time, w]}`)
	functionJob = smallJob("objective: {python: 'model.py:simulate', interpreter: pypy3, residuals: 7, outputs: {drift: {}}}")
)

func TestADesign(t *testing.T) {
	f := mustLoad(t, designJob)
	s, c := f.Spec, f.Simulator
	wantMessage(t, &atollv1.JobSpec{Variables: s.Variables, Rules: s.Rules, Goal: s.Goal, Maximize: s.Maximize, Recorded: s.Recorded}, `
		variables {name: "t" min: 1 max: 5 step: 0.1} variables {name: "r" values: [100, 220, 470] integer: true start: 220}
		variables {name: "half" formula: "t / 2"} variables {name: "kind" choices: ["bessel", "chebyshev"]}
		variables {name: "ripple" min: 0.5 max: 3.5 when: 'kind == "chebyshev"'}
		rules: "t * 100 < r + 200" goal: "mass" maximize: true recorded: ["stress", "cost"]`)
	got := []any{s.Objective.Noisy, s.Objective.NoCache, c.Stdin, c.Env, c.ExitCodes, c.FailOn, c.Require, c.Outputs["mass"].Take, c.Outputs["stress"]}
	want := []any{
		true, true, "obs.csv", map[string]string{"CUDA_VISIBLE_DEVICES": "{{slot}}", "OMP_NUM_THREADS": "04", "EMPTY": ""}, []int{0, 1},
		`\*ERROR `, "Job finished", "sum", simulator.Output{File: "beam.dat", Column: "sxx", Take: "absmax", Missing: &[]float64{-9999}},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func TestAFit(t *testing.T) {
	f := mustLoad(t, fitJob)
	if got, want := f.Simulator.Outputs["value"].Terms, []simulator.Output{
		{Column: "v", Key: "time", Misfit: "sse", Observations: "obs.csv", Observed: "volts", From: "0", To: "1e3", Transform: "log", Factor: new(2.0), Interpolate: true},
		{Column: "v", Keys: []string{"t", "w"}, Misfit: "sse", Observations: "obs.csv", Observed: "volts", ObservedKeys: []string{"time", "w"}},
	}; !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
	if s := f.Spec; s.Residuals != 4 || len(s.Series) != 2 || !s.Intervals {
		t.Error(s)
	}
}

func TestResidualsAndRecordedOutputsNeedNoCommand(t *testing.T) {
	for _, job := range []string{smallJob("objective: {name: f, residuals: 7, outputs: {drift: {}}}"), functionJob} {
		if s := mustLoad(t, job, "model.py", "").Spec; s.Residuals != 7 || !s.Intervals || !slices.Equal(s.Recorded, []string{"drift"}) {
			t.Error(s)
		}
	}
}
