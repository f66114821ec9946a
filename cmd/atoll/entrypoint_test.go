package main

import (
	"os/exec"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

func TestASimulatorGetsWhatItsEntryPointSetsUp(t *testing.T) {
	dir := t.TempDir()
	atolltest.Write(t, dir, "env/bin/solver", "#!/bin/sh\necho \"$ANSWER\"\n")
	atolltest.Write(t, dir, "activate", "#!/bin/sh\necho Welcome\nexport PATH=\"$PWD/env/bin:$PATH\" ANSWER=42\ncd /\n\"$@\"\n")
	atolltest.Write(t, dir, "job.yaml", "objective: {command: [solver, '{{x}}']}\nvariables: [{name: x, min: 0, max: 1}]\nstop: {evaluations: 2}\n")
	run := func(entryPoint string) *atolltest.Process {
		cmd := exec.Command(atolltest.Binary(t), "run", "job.yaml", "--json")
		cmd.Dir, cmd.Env = dir, append(cmd.Environ(), entryPointVariable+"="+entryPoint)
		return atolltest.StartCommand(t, cmd)
	}
	for _, entryPoint := range []string{"sh activate", `["./activate", "sh", "-c"]`} {
		if job := atolltest.Parse(t, run(entryPoint).Expect(0).Stdout()); job.Best.Value != 42 {
			t.Errorf("%s: got %+v", entryPoint, job)
		}
	}
	run("true").Expect(exitFailed).Await("entry point true, .*does not run the command")
	run("false").Expect(exitFailed).Await("entry point false, .*exit status 1")
	run(`["sh"`).Expect(exitUsage).Await("JSON list")
	if without := run("null"); without.Wait() == 0 {
		t.Error("the solver was found without its entry point")
	}
}
