//go:build integration

package deploy

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

// The name and budget in testdata/job.yaml, and how far the gate opens at a time.
const (
	gatedJob    = "gated"
	gatedBudget = 120
	gateStep    = 20
)

var (
	gatedFile     = filepath.Join(atolltest.Root(), "deploy", "testdata", "job.yaml")
	benchmarkFile = filepath.Join(atolltest.Root(), "examples", "benchmark", "job.yaml")
)

// cluster is the gated job on any engine, seen through admin.join.
type cluster struct {
	t     *testing.T
	admin string
	gate  string
	limit int64
}

// newCluster returns one whose gate holds back every evaluation.
func newCluster(t *testing.T, admin string) *cluster {
	c := &cluster{t: t, admin: admin, gate: filepath.Join(readableDir(t), "limit")}
	c.openGate(0)
	return c
}

func (c *cluster) openGate(limit int64) {
	c.limit = limit
	check(c.t, os.WriteFile(c.gate+".new", fmt.Appendln(nil, limit), 0o644))
	check(c.t, os.Rename(c.gate+".new", c.gate))
}

// advance lets the job go on a little. It returns once so many workers are in mid-evaluation.
func (c *cluster) advance(workers int) {
	c.t.Helper()
	c.openGate(c.limit + gateStep)
	await(c.t, fmt.Sprint(c.limit, " evaluations"), func() bool {
		var job atolltest.Result
		return c.ask(&job, "status", gatedJob) && job.Evaluations >= c.limit
	})
	c.awaitBusy(workers)
}

// awaitBusy waits until just so many workers are connected, all of them evaluating.
func (c *cluster) awaitBusy(want int) {
	c.t.Helper()
	await(c.t, fmt.Sprint(want, " busy workers"), func() bool {
		workers, busy := c.workers(), 0
		for _, w := range workers {
			busy += min(w.Busy, 1)
		}
		return len(workers) == want && busy == want
	})
}

// workers returns none if the coordinator does not answer.
func (c *cluster) workers() (workers []struct{ Busy int }) {
	c.ask(&workers, "workers")
	return workers
}

// ask runs a client command, and reports whether the coordinator answered.
func (c *cluster) ask(answer any, args ...string) bool {
	output, err := exec.Command(atolltest.Binary(c.t), append(args, "--json", "--join", c.admin)...).Output()
	return err == nil && json.Unmarshal(output, answer) == nil
}

// expectCalmResult compares the JSON in output with an undisturbed run of a job file.
func expectCalmResult(t *testing.T, output, file string) {
	t.Helper()
	calm := atolltest.Parse(t, atolltest.Run(t, t.TempDir(), "run", file, "--json"))
	if calm.Status != "done" || calm.Failed > 0 {
		t.Fatalf("the calm run went wrong: %+v", calm)
	}
	atolltest.SameAnswer(t, atolltest.Parse(t, output), calm)
}

// await polls gently, since each look starts a process.
func await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	ticks := time.Tick(250 * time.Millisecond)
	atolltest.Eventually(t, what, func() bool {
		<-ticks
		return holds()
	})
}

// shell runs programs in one folder, with additions to the environment.
type shell struct {
	t   *testing.T
	dir string
	env []string
}

func (s shell) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Env = s.dir, append(os.Environ(), s.env...)
	return cmd
}

// run returns the standard output of a program that must succeed.
func (s shell) run(name string, args ...string) string {
	s.t.Helper()
	var stderr strings.Builder
	cmd := s.command(name, args...)
	cmd.Stderr = &stderr
	output, err := cmd.Output()
	if err != nil {
		s.t.Fatalf("%s: %v\n%s%s", cmd, err, output, &stderr)
	}
	return strings.TrimSpace(string(output))
}

// logOnFailure shows what a program prints, if the test has failed.
func (s shell) logOnFailure(name string, args ...string) {
	if s.t.Failed() {
		output, _ := s.command(name, args...).CombinedOutput()
		s.t.Logf("%s %s\n%s", name, strings.Join(args, " "), output)
	}
}

func pathWithAtoll(t *testing.T) string {
	return "PATH=" + filepath.Dir(atolltest.Binary(t)) + string(os.PathListSeparator) + os.Getenv("PATH")
}

// readableDir returns a temporary folder that a container's user can read.
func readableDir(t *testing.T) string {
	dir := t.TempDir()
	check(t, os.Chmod(dir, 0o755))
	return dir
}

func uniqueName() string { return "atoll-test-" + strings.ToLower(rand.Text()[:8]) }

// freePorts returns two different ports.
func freePorts(t *testing.T) (ports [2]string) {
	for i := range ports {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		check(t, err)
		defer listener.Close()
		ports[i] = strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
	}
	return ports
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
