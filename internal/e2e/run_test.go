//go:build unix

package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

func TestRunPrintsThePromisedJSON(t *testing.T) {
	p := newProject(t)
	p.write("job.yaml", `
objective: {command: [echo, "{{r}}", "{{stages}}"]}
variables:
  - {name: r, min: 0.2, max: 0.2}
  - {name: stages, type: int, min: 3, max: 3}
  - {name: kind, choices: ["1.10"]}
constraints: [{name: ripple, max: 4}]
stop: {evaluations: 1}
seed: 1
`)
	stdout := p.run("run", "job.yaml", "--json")
	wantText(t, stdout, `{"job":"job-`, `"status":"done"`, `"stop_reason":"`, `"seed":1,"evaluations":1,"failed":0`, `"seconds":`,
		`"best":{"value":0.2,"x":{"r":0.2,"stages":3,"kind":"1.10"},"constraints":{"ripple":3},"feasible":true`)
	if status := p.run("status", "job", "--json"); status != stdout {
		t.Errorf("status printed %s", status)
	}
	if _, err := os.Stat(filepath.Join(p.dir, ".atoll", "worker.join")); err == nil {
		t.Error("run opened a port without --listen")
	}
}

func TestAnInfiniteBestIsStillJSON(t *testing.T) {
	p := newProject(t)
	p.write("job.yaml", "objective: {command: [echo, inf]}\nvariables: [{name: a, min: 0, max: 1}]\nstop: {evaluations: 3}")
	if stdout := p.run("run", "job.yaml", "--json"); !json.Valid([]byte(stdout)) || !strings.Contains(stdout, `"value":"+Inf"`) {
		t.Errorf("got %s", stdout)
	}
}

func TestMisuseExitsWithTwoAndNamesTheCause(t *testing.T) {
	p := newProject(t)
	p.writeJob(0, "stop: {evaluations: 1}")
	p.write("bad.yaml", "objective: {command: [x]}\nstop: {evaluations: 1}\nvariables:\n  - {name: r1, min: 0, max: 1, scale: log}")
	p.write("embedded.yaml", "objective: {name: beam}\nvariables: [{name: a, min: 0, max: 1}]\nstop: {evaluations: 1}")
	p.run("run", "job.yaml")
	for args, want := range map[string]string{
		"run bad.yaml":                    `bad.yaml:4: variable "r1": scale log needs min > 0, got 0`,
		"run missing.yaml":                "missing.yaml",
		"run":                             "atoll run --help",
		"run job.yaml --slots 0":          "--slots must be from 1",
		"run job.yaml --listen 7433":      "HOST:PORT",
		"run job.yaml --tls-cert x":       "tls-key",
		"run embedded.yaml":               "--listen",
		"worker embedded.yaml":            "has no command",
		"worker job.yaml job.yaml":        "both define",
		"status nonesuch":                 `"nonesuch"`,
		"jobs --nonesuch":                 "unknown flag",
		"jobs --log-level loud":           "trace, debug",
		"rnu":                             "run",
		"coordinator --worker-timeout 1s": "at least 2s",
	} {
		process := p.start(strings.Fields(args)...).Expect(2)
		if wantText(t, process.Stderr(), want); process.Stdout() != "" {
			t.Errorf("%s printed a result: %s", args, process.Stdout())
		}
	}
}

func TestAJobWhoseEveryEvaluationFailsShowsWhy(t *testing.T) {
	p := newProject(t)
	p.writeJob(0, "algorithm: sde\nstop: {evaluations: 1000}")
	p.write("sim.sh", "#!/bin/sh\necho 1 >> \"$1/started\"\necho 'no licence for solver' >&2\nexit 3\n")
	process := p.start("run", "job.yaml", "--json", "--slots", "4").Expect(1)
	wantText(t, process.Stderr(), "sim.sh", "exit status 3", "no licence for solver", "stop.failures")
	if got := atolltest.Parse(t, process.Stdout()); got.Status != "failed" || got.Failed != 50 || len(p.starts()) != 50 {
		t.Errorf("%d runs gave %+v", len(p.starts()), got)
	}

	p.write("sim.sh", simulator)
	p.writeJob(0, "stop: {evaluations: 5}")
	if got := p.result("run", "job.yaml", "--resume"); got.Evaluations != 5 || got.Failed != 0 {
		t.Errorf("once mended: %+v", got)
	}
}

func TestResumingGetsPastTheFailureLimitWithNewPoints(t *testing.T) {
	p := newProject(t)
	p.write("sim.sh", "#!/bin/sh\n[ \"$ATOLL_EVALUATION\" -gt 10 ] && echo \"$2\"\n")
	p.writeJob(0, "stop: {evaluations: 14, failures: 4}")
	for _, want := range []string{"all 4 evaluations failed", "all 8 evaluations failed"} {
		wantText(t, p.start("run", "job.yaml", "--resume", "--slots", "1").Expect(1).Stderr(), want, "`stop.failures` (now 4)")
	}
	p.writeJob(0, "stop: {evaluations: 14, failures: 12}")
	if got := p.result("run", "job.yaml", "--resume"); got.Status != "done" || got.Evaluations != 14 || got.Failed != 10 {
		t.Errorf("got %+v", got)
	}
}

func TestAPauseIsNoTimeout(t *testing.T) {
	p := newProject(t)
	p.write("job.yaml", `objective: {command: ["{{job_dir}}/sim.sh", "{{job_dir}}", "{{a}}", "0", "0"], timeout: 3s}
variables: [{name: a, min: -5, max: 5}]
stop: {evaluations: 2}`)
	p.hold(1)
	run := p.start("run", "job.yaml", "--json", "--slots", "2")
	p.awaitStarts(2)
	run.Signal(syscall.SIGSTOP)
	time.Sleep(4 * time.Second) // the pause itself
	run.Signal(syscall.SIGCONT)
	p.release()
	if got := atolltest.Parse(t, run.Expect(0).Stdout()); got.Failed != 0 || len(p.starts()) != 2 {
		t.Errorf("%d runs gave %+v", len(p.starts()), got)
	}
}

func TestRunFailsWhenItsOwnSlotsCannotServeTheJob(t *testing.T) {
	p := newProject(t)
	p.writeJob(0, "stop: {evaluations: 5}")
	cmd := exec.Command(atolltest.Binary(t), "run", "job.yaml")
	cmd.Dir, cmd.Env = p.dir, append(os.Environ(), "TMPDIR="+filepath.Join(p.dir, "sim.sh", "scratch"))
	wantText(t, atolltest.StartCommand(t, cmd).Expect(1).Stderr(), "atoll: cannot prepare a scratch folder")
}

func TestCtrlCPrintsTheBestAndTheCommandThatResumes(t *testing.T) {
	p := newProject(t)
	p.writeJob(0, "stop: {evaluations: 40}")
	want, wantRows := p.calm()

	p.hold(21)
	process := p.start("run", "job.yaml", "--slots", "1")
	p.awaitStarts(21)
	if got := len(p.evaluations()); got > 20 { // reading works while it runs
		t.Errorf("%d evaluations so far", got)
	}
	process.Signal(os.Interrupt)
	process.Expect(130)
	wantText(t, process.Stdout(), "interrupted", "20 evaluations", "Best value")
	wantText(t, process.Stderr(), "run job.yaml --slots 1 --resume")
	wantText(t, p.run("jobs"), "interrupted")
	p.awaitNoSimulators()

	p.release()
	atolltest.SameAnswer(t, p.result("run", "job.yaml", "--resume"), want)
	if wantSameRows(t, p.evaluations(), wantRows); len(p.starts()) != 41 {
		t.Errorf("%d runs for 40 evaluations and the one cut short", len(p.starts()))
	}
}

func TestAJobKilledEveryHalfGenerationProgresses(t *testing.T) {
	p := newProject(t)
	p.writeJob(0, "algorithm: {name: sde, population: 10}\nstop: {generations: 2}")
	want, _ := p.calm()
	for stored := 5; stored < 30; stored += 5 {
		p.hold(stored + 1)
		process := p.start("run", "job.yaml", "--resume", "--slots", "1")
		p.awaitStored(stored)
		wantText(t, p.run("jobs"), "running")
		process.Kill()
	}
	wantText(t, p.run("jobs"), "interrupted")
	p.release()
	if atolltest.SameAnswer(t, p.result("run", "job.yaml", "--resume"), want); len(p.starts()) > 30+5 {
		t.Errorf("%d runs for 30 evaluations and 5 kills", len(p.starts()))
	}
}

func (p project) awaitStored(evaluations int, args ...string) {
	atolltest.Eventually(p.t, fmt.Sprint(evaluations, " stored evaluations"), func() bool {
		status := p.start(append([]string{"status", "job", "--json"}, args...)...)
		return status.Wait() == 0 && atolltest.Parse(p.t, status.Stdout()).Evaluations >= int64(evaluations)
	})
}

func TestAJobResumedThreeTimesWithALargerBudgetProgressesEachTime(t *testing.T) {
	p := newProject(t)
	var last atolltest.Result
	for _, budget := range []int64{30, 120, 400, 1200} {
		p.write("job.yaml", fmt.Sprintf("objective: {builtin: ackley, dimension: 10, shift: 0.4}\nseed: 1\nstop: {evaluations: %d}", budget))
		got := p.result("run", "job.yaml", "--resume")
		if got.Evaluations != budget || last.Job != "" && (got.Job != last.Job || got.Best.Value >= last.Best.Value) {
			t.Fatalf("got %+v after %+v", got, last)
		}
		last = got
	}
	wantText(t, p.start("run", "job.yaml", "--resume").Expect(0).Stderr(), "stop.evaluations")
	if fresh := p.result("run", "job.yaml"); fresh.Job == last.Job {
		t.Error("run without --resume did not start a new job")
	}
}

func TestResumingWithAnotherObjectiveIsRefused(t *testing.T) {
	p := newProject(t)
	p.writeJob(0, "stop: {evaluations: 2}")
	p.run("run", "job.yaml")
	p.writeJob(0.001, "stop: {evaluations: 4}")
	wantText(t, p.start("run", "job.yaml", "--resume").Expect(2).Stderr(), "objective command changed", "warm_start")
}

func TestAFullDiskStopsTheRunAndItResumes(t *testing.T) {
	p := newProject(t)
	p.write("job.yaml", "objective: {builtin: sphere}\nalgorithm: sde\nseed: 1\nstop: {evaluations: 60000}")
	want := p.result("run", "job.yaml", "--state", "calm")

	limited := exec.Command("/bin/sh", "-c", `ulimit -f 8000; trap '' XFSZ; exec "$0" run job.yaml`, atolltest.Binary(t))
	limited.Dir = p.dir
	wantText(t, atolltest.StartCommand(t, limited).Expect(1).Stderr(), "atoll.db", "the disk is full")
	atolltest.SameAnswer(t, p.result("run", "job.yaml", "--resume"), want)
}

func TestPickingIDEPrintsANoteAndJSONLogsAreAllJSON(t *testing.T) {
	p := newProject(t)
	p.write("job.yaml", "objective: {builtin: sphere}\nalgorithm: ide\nstop: {generations: 1000}")
	process := p.start("run", "job.yaml", "--json", "--log-json", "--log-level", "debug").Expect(0)
	wantText(t, process.Stderr(), "centre of the box")
	for line := range strings.Lines(process.Stderr()) {
		if !json.Valid([]byte(line)) {
			t.Errorf("not JSON: %s", line)
		}
	}
	if got := atolltest.Parse(t, process.Stdout()); got.Evaluations != 9010 || got.StopReason != "generations" {
		t.Errorf("got %+v", got)
	}
}

func TestVersionAndCompletion(t *testing.T) {
	p := newProject(t)
	wantText(t, p.run("--version"), "atoll version")
	wantText(t, p.run("completion", "bash"), "__start_atoll")
}
