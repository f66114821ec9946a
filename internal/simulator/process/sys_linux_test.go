package process

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
)

func startIn(t *testing.T, dir, script string, environment ...string) (pid int) {
	cmd := exec.CommandContext(t.Context(), "/bin/sh", "-c", script, script)
	cmd.Dir, cmd.Env = dir, append([]string{}, environment...)
	must(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() })
	return cmd.Process.Pid
}

func realTempDir(t *testing.T) string {
	dir, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	return dir
}

func TestProcessIsKnownWhileItReplacesItsProgram(t *testing.T) {
	dir := realTempDir(t)
	pid := startIn(t, dir, `exec /bin/sh -c "$0" "$0"`, append(os.Environ(), marker+dir)...)
	for try := range 500 {
		if !startedFor(pid, dir) {
			t.Fatalf("it was missed at try %d", try)
		}
	}
}

func TestSlowSearchForStraysTakesNothingFromTheGrace(t *testing.T) {
	l := newLifeline(t)
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		<-l.lines
		cancel()
	}()
	_, _ = shell(ctx, open(t), l.script(`trap 'sleep 0.1; echo tidied >&3; exit' TERM
setsid env -i /bin/sh -c 'echo ready >&3; unset PWD; exec /bin/sleep 60' & wait`))
	if got := l.awaitEnd(); got != "tidied" {
		t.Errorf("got %q", got)
	}
}

func TestVisitorsOfAFolderAreNoDescendants(t *testing.T) {
	dir := realTempDir(t)
	startIn(t, dir, "exec /bin/sleep 60", "HOME=/")
	startIn(t, dir, "exec /usr/bin/env -i /bin/sleep 60")
	own := startIn(t, dir, "exec /bin/sleep 60", marker+dir)
	if got := descendants(0, dir); !slices.Equal(got, []int{own}) {
		t.Errorf("got %v, want only %d", got, own)
	}
}
