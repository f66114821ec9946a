//go:build unix

package e2e

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
	"github.com/atoll-opt/atoll/internal/cluster/join"
)

func (p project) coordinator(args ...string) *atolltest.Process {
	return atolltest.CoordinatorBinary(p.t, p.binary, p.dir, args...)
}

func (p project) worker(args ...string) *atolltest.Process {
	return p.start(append([]string{"worker", "job.yaml"}, args...)...)
}

func (p project) awaitNoSimulators() {
	p.t.Helper()
	for _, start := range p.starts() {
		pid, _ := strconv.Atoi(strings.Fields(start)[1])
		atolltest.Eventually(p.t, "simulator "+start+" to end", func() bool {
			stat, _ := os.ReadFile(filepath.Join("/proc", strconv.Itoa(pid), "stat"))
			return syscall.Kill(pid, 0) != nil || strings.Contains(string(stat), ") Z ")
		})
	}
}

func TestTwentyKillsGiveTheCalmResult(t *testing.T) {
	const evaluations, kills, slots = 360, 20, 2
	p := newProject(t)
	p.writeJob(0.1, "concurrency: 8\nstop: {evaluations: 360}")
	want, wantRows := p.calm()

	workers := []*atolltest.Process{p.worker("--slots", "2"), p.worker("--slots", "2")} // before the coordinator
	coordinator := p.coordinator()
	submitted := p.start("submit", "job.yaml", "--wait", "--json")
	random, workerKills := rand.New(rand.NewPCG(1, 2)), 0
	for kill := range kills {
		p.awaitStarts(len(p.starts()) + 8 + random.IntN(5))
		if kill%2 == 0 {
			coordinator.Kill()
			coordinator = p.coordinator()
			continue
		}
		victim := random.IntN(len(workers))
		workers[victim].Kill()
		workers[victim] = p.worker("--slots", "2")
		workerKills++
	}
	atolltest.SameAnswer(t, atolltest.Parse(t, submitted.Expect(0).Stdout()), want)
	wantSameRows(t, p.evaluations(), wantRows)
	// Only a killed worker loses anything: what it was running, and at worst what had just finished.
	repeats := len(p.starts()) - evaluations
	if t.Logf("%d runs were repeated", repeats); repeats > workerKills*slots*2 {
		t.Fail()
	}
}

func TestAFrozenWorkersCandidatesGoToAnother(t *testing.T) {
	p := newProject(t)
	p.writeJob(0, "stop: {evaluations: 20}")
	want, _ := p.calm()
	coordinator := p.coordinator("--worker-timeout", "3s")
	frozen := p.worker("--slots", "2", "--name", "frozen")
	p.hold(1)
	submitted := p.start("submit", "job.yaml", "--wait", "--json")
	p.awaitStarts(2)
	frozen.Signal(syscall.SIGSTOP)
	p.release()
	coordinator.Await("worker lost.*frozen")
	p.worker()
	atolltest.SameAnswer(t, atolltest.Parse(t, submitted.Expect(0).Stdout()), want)

	frozen.Signal(syscall.SIGCONT) // its late results are ignored
	frozen.Await("(?s)joined.*joined")
	atolltest.SameAnswer(t, p.result("status", "job"), want)
}

func TestSIGTERMDrainsAWorker(t *testing.T) {
	p := newProject(t)
	p.writeJob(0, "stop: {evaluations: 20}")
	p.coordinator()
	worker := p.worker("--slots", "2")
	p.hold(1)
	p.run("submit", "job.yaml")
	p.awaitStarts(2)
	worker.Signal(syscall.SIGTERM)
	atolltest.Eventually(t, "the drain to show", func() bool { return strings.Contains(p.run("workers"), "draining") })
	p.release()
	worker.Expect(0)
	if got := p.result("status", "job"); got.Evaluations != 2 || !strings.Contains(got.WaitingFor, `offers "job"`) {
		t.Errorf("got %+v", got)
	}
	p.worker("--idle-exit", "2s").Expect(0)
	if got := p.result("watch", "job"); got.Evaluations != 20 || len(p.starts()) != 20 {
		t.Errorf("%d runs gave %+v", len(p.starts()), got)
	}
}

// awaitSaved waits until workers have this many files of results beside their join file.
func (p project) awaitSaved(n int) (files []string) {
	atolltest.Eventually(p.t, fmt.Sprint(n, " files of saved results"), func() bool {
		files, _ = filepath.Glob(filepath.Join(p.dir, ".atoll", "*.results"))
		return len(files) == n
	})
	return files
}

func TestALaterWorkerDeliversWhatOthersHadToLeaveWith(t *testing.T) {
	p := newProject(t)
	p.writeJob(0, "algorithm: sde\nstop: {evaluations: 2}")
	want, wantRows := p.calm()
	coordinator := p.coordinator()
	p.hold(1)
	p.run("submit", "job.yaml")
	idle, killed := p.worker("--slots", "1", "--idle-exit", "3s"), p.worker("--slots", "1", "--name", "killed")
	p.awaitStarts(2)
	p.run("status", "job") // which stores what was asked
	coordinator.Kill()
	p.release()
	wantText(t, idle.Expect(0).Stderr(), "saved the results")
	for _, file := range p.awaitSaved(2) {
		if info, err := os.Stat(file); err != nil || info.Mode().Perm() != 0o600 {
			t.Errorf("%s is not private: %v, %v", file, info, err)
		}
	}
	killed.Kill()

	// Another coordinator, which lacks the job, must not make them vanish.
	p.coordinator("--state", "other")
	p.run("worker", "--idle-exit", "1s", "--join", "other/worker.join", "--save-dir", ".atoll")
	p.write(".atoll/atoll-cut.results", "\x7fshort")
	p.coordinator()
	courier := p.start("worker") // which cannot serve the job
	atolltest.SameAnswer(t, p.result("watch", "job"), want)
	wantSameRows(t, p.evaluations(), wantRows)
	wantText(t, p.run("export", "job"), "killed")
	courier.Await("damaged")
	p.awaitSaved(0)
}

func TestCancellingLeavesNothingBehindAndTheJobResumes(t *testing.T) {
	p := newProject(t)
	p.writeJob(0, "algorithm: sde\nstop: {evaluations: 5}")
	p.coordinator()
	scratch := t.TempDir()
	cmd := exec.Command(atolltest.Binary(t), "worker", "job.yaml", "--slots", "2")
	cmd.Dir, cmd.Env = p.dir, append(os.Environ(), "TMPDIR="+scratch, "ATOLL_JOIN=.atoll/worker.join")
	worker := atolltest.StartCommand(t, cmd)
	p.hold(1)
	id := strings.TrimSpace(p.run("submit", "job.yaml"))
	watcher := p.start("watch", id)
	p.awaitStarts(2)
	if got := p.result("cancel", id); got.Status != "cancelled" {
		t.Errorf("got %+v", got)
	}
	wantText(t, watcher.Expect(1).Stderr(), "atoll resume "+id)
	p.awaitNoSimulators()

	p.release()
	if got := p.result("resume", id, "--evaluations", "9", "--wait"); got.Status != "done" || got.Evaluations != 9 || got.Failed != 0 {
		t.Errorf("got %+v", got)
	}
	worker.Signal(os.Interrupt)
	worker.Expect(130)
	atolltest.Eventually(t, "the scratch folders to go", func() bool {
		left, _ := os.ReadDir(scratch)
		return len(left) == 0
	})
}

func TestSecretsReachNoLogAndNoSimulator(t *testing.T) {
	p := newProject(t)
	p.writeJob(0, "stop: {evaluations: 2}")
	p.write("sim.sh", "#!/bin/sh\nenv >> \"$1/environment\"\necho 1\n")
	coordinator := p.coordinator("--log-level", "trace", "--http", "127.0.0.1:0")
	cmd := exec.Command(atolltest.Binary(t), "worker", "job.yaml", "--log-level", "trace")
	cmd.Dir, cmd.Env = p.dir, append(os.Environ(), "ATOLL_JOIN=.atoll/worker.join")
	worker := atolltest.StartCommand(t, cmd)
	p.run("submit", "job.yaml", "--wait")
	wantText(t, p.start("jobs", "--join", ".atoll/worker.join").Expect(1).Stderr(), "use admin.join")

	environment, _ := os.ReadFile(filepath.Join(p.dir, "environment"))
	wantText(t, string(environment), "ATOLL_SEED=")
	seen := coordinator.Stderr() + worker.Stderr() + string(environment)
	secrets := []string{"ATOLL_JOIN"}
	for _, role := range []string{"admin", "worker", "dashboard"} {
		token, err := join.Token(filepath.Join(p.dir, ".atoll"), role, false)
		if err != nil {
			t.Fatal(err)
		}
		secrets = append(secrets, token)
	}
	for _, secret := range secrets {
		if strings.Contains(seen, secret) {
			t.Errorf("%s leaked", secret)
		}
	}
}

func TestAStateFolderServesOneProcess(t *testing.T) {
	p := newProject(t)
	p.writeJob(0, "stop: {evaluations: 2}")
	first := p.coordinator()
	for _, second := range [][]string{{"coordinator", "--listen", "127.0.0.1:0"}, {"run", "job.yaml"}} {
		wantText(t, p.start(second...).Expect(1).Stderr(), "in use by another")
	}
	p.run("health")
	var workers []any
	if err := json.Unmarshal([]byte(p.run("workers", "--json")), &workers); err != nil || workers == nil || p.run("jobs", "--json") != "[]\n" {
		t.Errorf("empty lists are not arrays: %v", err)
	}
	first.Signal(syscall.SIGTERM)
	first.Expect(0)
	wantText(t, p.start("health", "--connect-timeout", "0s").Expect(1).Stderr(), "no coordinator answers")
}

func TestAnotherModuleEmbedsAWorker(t *testing.T) {
	p := newProject(t)
	read := func(name string) string {
		content, err := os.ReadFile(filepath.Join(atolltest.Root(), name))
		if err != nil {
			t.Fatal(err)
		}
		return string(content)
	}
	p.write("main.go", strings.NewReplacer("package worker_test", "package main", "func Example", "func main").Replace(read("worker/example_test.go")))
	// With Atoll's requirements written out, as `go mod tidy` would, the build needs no network.
	p.write("go.sum", read("go.sum"))
	p.write("go.mod", strings.Replace(read("go.mod"), "github.com/atoll-opt/atoll", "beam", 1)+
		"require github.com/atoll-opt/atoll v0.0.0\nreplace github.com/atoll-opt/atoll => "+strconv.Quote(atolltest.Root())+"\n")
	build := exec.Command("go", "build", "-o", "beam")
	build.Dir, build.Env = p.dir, append(os.Environ(), "GOPROXY=off", "GOWORK=off")
	atolltest.StartCommand(t, build).Expect(0)

	beam := exec.Command("./beam")
	beam.Dir = p.dir
	atolltest.StartCommand(t, beam)
	p.write("job.yaml", `
objective: {name: beam}
variables: [{name: width, min: 0.05, max: 0.5}, {name: depth, min: 0.05, max: 0.5}]
stop: {evaluations: 2000, target: 1e-6}
seed: 1`)
	if got := p.result("run", "job.yaml", "--listen", "127.0.0.1:0"); got.StopReason != "target" {
		t.Errorf("got %+v", got)
	}
}
