package main

import (
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

// withCoreFiles runs atoll with the highest limit on core files that this user may have.
func withCoreFiles(t *testing.T, dir string, args ...string) *exec.Cmd {
	script := `unset GOTRACEBACK; ulimit -c "$(ulimit -H -c)" && exec "$@"`
	cmd := exec.Command("sh", append([]string{"-c", script, "sh", atolltest.Binary(t)}, args...)...)
	cmd.Dir = dir
	return cmd
}

func TestACrashAbortsWithoutACoreFile(t *testing.T) {
	cmd := withCoreFiles(t, t.TempDir(), "coordinator", "--listen", "127.0.0.1:0")
	coordinator := atolltest.StartCommand(t, cmd)
	coordinator.Await("listening")
	coordinator.Signal(syscall.SIGSEGV)
	coordinator.Wait()
	if status := cmd.ProcessState.Sys().(syscall.WaitStatus); status.Signal() != syscall.SIGABRT || status.CoreDump() {
		t.Errorf("it ended with %v, want SIGABRT and no core file", cmd.ProcessState)
	}
	if !strings.Contains(coordinator.Stderr(), "goroutine 1 ") {
		t.Error("it printed no trace")
	}
}

func TestASimulatorKeepsItsLimitOnCoreFiles(t *testing.T) {
	dir := t.TempDir()
	atolltest.Write(t, dir, "job.yaml", `
objective: {command: [sh, -c, '[ "$(ulimit -c)" = "$(ulimit -H -c)" ] && echo {{x}}']}
variables: [{name: x, min: 0, max: 1}]
stop: {evaluations: 2}
`)
	run := atolltest.StartCommand(t, withCoreFiles(t, dir, "run", "job.yaml", "--json")).Expect(0)
	if job := atolltest.Parse(t, run.Stdout()); job.Failed > 0 {
		t.Errorf("the simulator had another limit: %+v", job)
	}
}
