package atolltest

import (
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// Patience bounds every wait. Only a failing test uses it up.
const Patience = 2 * time.Minute

// Process is a program that a test started. It is killed when the test ends.
type Process struct {
	t      testing.TB
	cmd    *exec.Cmd
	exited chan struct{}

	mu             sync.Mutex
	stdout, stderr strings.Builder
	printed        chan struct{} // closed, and replaced, at each write
}

// Start runs atoll in dir.
func Start(t testing.TB, dir string, args ...string) *Process {
	t.Helper()
	return StartBinary(t, Binary(t), dir, args...)
}

// StartBinary is [Start] for any build of atoll, such as [Released].
func StartBinary(t testing.TB, binary, dir string, args ...string) *Process {
	t.Helper()
	cmd := exec.Command(binary, args...)
	cmd.Dir = dir
	return StartCommand(t, cmd)
}

// StartCommand runs any program. It does not inherit the caller's ATOLL_JOIN.
func StartCommand(t testing.TB, cmd *exec.Cmd) *Process {
	t.Helper()
	p := &Process{t: t, cmd: cmd, exited: make(chan struct{}), printed: make(chan struct{})}
	if cmd.Env == nil {
		cmd.Env = slices.DeleteFunc(cmd.Environ(), func(v string) bool { return strings.HasPrefix(v, "ATOLL_JOIN=") })
	}
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = capture{p, &p.stdout}, capture{p, &p.stderr}, time.Second
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = cmd.Wait()
		close(p.exited)
	}()
	t.Cleanup(func() {
		if p.Kill(); t.Failed() {
			t.Logf("%s\n%s", strings.Join(cmd.Args, " "), p.Stderr())
		}
	})
	return p
}

type capture struct {
	p  *Process
	to *strings.Builder
}

func (c capture) Write(b []byte) (int, error) {
	c.p.mu.Lock()
	defer c.p.mu.Unlock()
	close(c.p.printed)
	c.p.printed = make(chan struct{})
	return c.to.Write(b)
}

// Run runs atoll in dir to its end, which must be a success, and returns its standard output.
func Run(t testing.TB, dir string, args ...string) string {
	t.Helper()
	return Start(t, dir, args...).Expect(0).Stdout()
}

// Coordinator starts one in dir on a free loopback port, and waits for its join files.
func Coordinator(t testing.TB, dir string, args ...string) *Process {
	t.Helper()
	return CoordinatorBinary(t, Binary(t), dir, args...)
}

// CoordinatorBinary is [Coordinator] for any build of atoll.
func CoordinatorBinary(t testing.TB, binary, dir string, args ...string) *Process {
	t.Helper()
	p := StartBinary(t, binary, dir, append([]string{"coordinator", "--listen", "127.0.0.1:0"}, args...)...)
	p.Await("listening")
	return p
}

// Stdout returns what the process has printed there so far.
func (p *Process) Stdout() string { return p.read(&p.stdout) }

// Stderr returns what the process has printed there so far.
func (p *Process) Stderr() string { return p.read(&p.stderr) }

func (p *Process) read(from *strings.Builder) string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return from.String()
}

// Await waits until the process has printed a match of pattern, and returns it with its groups.
func (p *Process) Await(pattern string) []string {
	p.t.Helper()
	wanted, timeout := regexp.MustCompile(pattern), time.After(Patience)
	for last := false; ; {
		p.mu.Lock()
		match, printed := wanted.FindStringSubmatch(p.stdout.String()+"\n"+p.stderr.String()), p.printed
		p.mu.Unlock()
		if match != nil {
			return match
		}
		if last {
			p.t.Fatalf("%v never printed %q", p.cmd.Args, pattern)
		}
		select {
		case <-printed:
		case <-p.exited:
			last = true
		case <-timeout:
			last = true
		}
	}
}

// Wait returns the exit status once the process has ended.
func (p *Process) Wait() int {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(Patience):
		p.t.Fatalf("%v did not end", p.cmd.Args)
	}
	return p.cmd.ProcessState.ExitCode()
}

// Expect waits for the process to end with this exit status.
func (p *Process) Expect(status int) *Process {
	p.t.Helper()
	if got := p.Wait(); got != status {
		p.t.Fatalf("%v: exit status %d, want %d\n%s", p.cmd.Args, got, status, p.Stdout())
	}
	return p
}

// Signal sends the process a signal.
func (p *Process) Signal(signal os.Signal) {
	p.t.Helper()
	if err := p.cmd.Process.Signal(signal); err != nil {
		p.t.Fatal(err)
	}
}

// Kill ends the process at once, and waits for that.
func (p *Process) Kill() {
	_ = p.cmd.Process.Kill()
	<-p.exited
}

// Eventually waits for a condition that gives no event, such as another process's file.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	ticks := time.NewTicker(10 * time.Millisecond)
	defer ticks.Stop()
	for deadline := time.Now().Add(Patience); !holds(); <-ticks.C {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}
