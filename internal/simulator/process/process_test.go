//go:build unix

package process

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// With this variable set, the test binary is a worker that runs its value as a script.
const workerScript = "PROCESS_TEST_SCRIPT"

func TestMain(m *testing.M) {
	if script := os.Getenv(workerScript); script != "" {
		s, _ := NewScratch()
		_, _ = shell(context.Background(), s, script)
		os.Exit(1)
	}
	os.Exit(m.Run())
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func shell(ctx context.Context, s *Scratch, script string) (string, error) {
	dir, err := s.NewFolder()
	if err != nil {
		return "", err
	}
	var stdout []byte
	err = s.Run(ctx, Command{
		Path: "/bin/sh", Args: []string{"sh", "-c", script}, Env: os.Environ(), Dir: dir, Grace: time.Second,
		Stdout: func(r io.Reader) { stdout, _ = io.ReadAll(r) }, Stderr: func(io.Reader) {},
	})
	return string(stdout), errors.Join(err, Remove(dir))
}

// isolate gives the test a temporary folder of its own, which must end up empty.
func isolate(t *testing.T) string {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	t.Cleanup(func() {
		left, _ := os.ReadDir(dir)
		for end := time.Now().Add(20 * time.Second); len(left) > 0 && time.Now().Before(end); left, _ = os.ReadDir(dir) {
			time.Sleep(5 * time.Millisecond) // a janitor is nobody's child to wait for
		}
		if len(left) > 0 {
			t.Errorf("left behind: %v", left)
		}
	})
	return dir
}

func open(t *testing.T) *Scratch {
	s, err := NewScratch()
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

// lifeline is a named pipe that a script and all its descendants hold as descriptor 3.
type lifeline struct {
	t     *testing.T
	path  string
	lines chan string
}

func newLifeline(t *testing.T) *lifeline {
	l := &lifeline{t, filepath.Join(t.TempDir(), "alive"), make(chan string, 10)}
	must(t, syscall.Mkfifo(l.path, 0o600))
	go func() {
		defer close(l.lines)
		pipe, _ := os.Open(l.path)
		defer pipe.Close()
		for scanner := bufio.NewScanner(pipe); scanner.Scan(); {
			l.lines <- scanner.Text()
		}
	}()
	return l
}

func (l *lifeline) script(s string) string { return "exec 3> '" + l.path + "'; " + s }

// awaitEnd returns what else was written, once every holder is dead.
func (l *lifeline) awaitEnd() (rest string) {
	l.t.Helper()
	for timeout := time.After(20 * time.Second); ; {
		select {
		case line, open := <-l.lines:
			if !open {
				return rest
			}
			rest += line
		case <-timeout:
			l.t.Fatal("a process is left")
		}
	}
}

// sleepers are children that say when they are ready, and then outstay the test.
func sleepers() map[string]string {
	const sleeper = `sh -c 'echo ready >&3; : > ready; exec sleep 60'`
	kinds := map[string]string{
		"child":           sleeper + " &",
		"deaf to SIGTERM": "trap '' TERM; " + sleeper + " &",
		"silent orphan":   "(" + sleeper + " >/dev/null 2>&1 &);",
	}
	if runtime.GOOS == "linux" {
		kinds["in its own group"] = "timeout 60 " + sleeper + " &"
		kinds["orphan in its own session"] = "(setsid " + sleeper + " >/dev/null 2>&1 &);"
	}
	return kinds
}

func TestCancelEndsEveryDescendant(t *testing.T) {
	for name, sleeper := range sleepers() {
		t.Run(name, func(t *testing.T) {
			isolate(t)
			l := newLifeline(t)
			ctx, cancel := context.WithCancel(t.Context())
			go func() {
				<-l.lines
				cancel()
			}()
			if _, err := shell(ctx, open(t), l.script(sleeper+" sleep 60")); !errors.Is(err, context.Canceled) {
				t.Errorf("got %v", err)
			}
			l.awaitEnd()
		})
	}
}

func TestExitEndsEveryDescendant(t *testing.T) {
	for name, sleeper := range sleepers() {
		t.Run(name, func(t *testing.T) {
			isolate(t)
			l := newLifeline(t)
			s, err := NewScratch()
			must(t, err)
			if got, err := shell(t.Context(), s, l.script(sleeper+" until [ -e ready ]; do :; done; echo 1")); got != "1\n" || err != nil {
				t.Errorf("got %q, %v", got, err)
			}
			must(t, s.Close())
			l.awaitEnd()
		})
	}
}

func TestKilledWorkerLeavesNothing(t *testing.T) {
	for name, sleeper := range sleepers() {
		t.Run(name, func(t *testing.T) {
			isolate(t)
			l := newLifeline(t)
			worker := exec.Command(os.Args[0])
			worker.Env = append(os.Environ(), workerScript+"="+l.script(sleeper+" sleep 60"))
			worker.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
			must(t, worker.Start())
			<-l.lines
			must(t, syscall.Kill(-worker.Process.Pid, syscall.SIGKILL)) // its whole group, as a shell would
			_ = worker.Wait()
			l.awaitEnd()
		})
	}
}

func TestProgramIsAskedBeforeItIsKilled(t *testing.T) {
	l := newLifeline(t)
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		<-l.lines
		cancel()
	}()
	_, _ = shell(ctx, open(t), l.script(`trap 'echo asked >&3; exit' TERM; echo ready >&3; while :; do sleep 60 & wait; done`))
	if got := l.awaitEnd(); got != "asked" {
		t.Errorf("got %q", got)
	}
}

func TestDeathBySignalGivesTheWorkerTimeToHearItsOwn(t *testing.T) {
	s := open(t)
	for script, want := range map[string]string{"kill -TERM $$": "signal: terminated", "exit 143": "exit status 143"} {
		began := time.Now()
		if _, err := shell(t.Context(), s, script); err == nil || err.Error() != want || time.Since(began) < shutdownLag {
			t.Errorf("%s: got %v after %v", script, err, time.Since(began))
		}
	}
}

func TestProgramIsOutsideTheTerminalsGroup(t *testing.T) {
	got, err := shell(t.Context(), open(t), "kill -0 -$$ && echo $$")
	if pid, _ := strconv.Atoi(strings.TrimSpace(got)); err != nil || pid == 0 || pid == syscall.Getpgrp() {
		t.Errorf("it leads no group of its own: %q, %v", got, err)
	}
}

func TestDaemonThatHoldsThePipesDoesNotBlock(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs setsid")
	}
	got, err := shell(t.Context(), open(t), `(cd /; setsid sh -c 'echo $$ > "$ATOLL_SCRATCH/pid"; exec sleep 60' &); until [ -s pid ]; do :; done; cat pid`)
	must(t, err)
	pid, err := strconv.Atoi(strings.TrimSpace(got))
	must(t, err)
	must(t, syscall.Kill(pid, syscall.SIGKILL))
}

func TestOnlyDeadWorkersRootsAreSwept(t *testing.T) {
	parent := isolate(t)
	live := new(root)
	must(t, live.open())
	dead := filepath.Join(parent, rootPrefix()+"1")
	must(t, os.MkdirAll(filepath.Join(dead, "1-2"), 0o700))
	must(t, errors.Join(os.WriteFile(filepath.Join(dead, lockName), nil, 0o600), os.WriteFile(filepath.Join(dead, tableName), nil, 0o600)))
	open(t)
	if _, err := os.Stat(dead); err == nil {
		t.Error("the dead worker's root is left")
	}
	if _, err := os.Stat(live.dir); err != nil {
		t.Error("the live worker's root is gone")
	}
	must(t, live.close())
}
