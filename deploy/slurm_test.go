//go:build integration

package deploy

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
	"github.com/atoll-opt/atoll/internal/cluster/join"
)

var submitScript = filepath.Join(atolltest.Root(), "deploy", "slurm", "submit.sh")

// slurmJob is the gated job, submitted to Slurm.
type slurmJob struct {
	shell
	*cluster
	coordinator, array string
	printed            string // when it was submitted
}

func TestSlurm(t *testing.T) {
	t.Parallel()
	env := startSlurm(t, 128)
	var scenarios sync.WaitGroup // they mostly wait, so -parallel need not limit them
	for name, test := range map[string]func(*testing.T, []string){
		"filled":           func(t *testing.T, env []string) { testFilled(t, env, "", 32) },
		"own concurrency":  func(t *testing.T, env []string) { testFilled(t, env, "Concurrency: 3\n", 3) },
		"requeues":         testRequeues,
		"coordinator held": testCoordinatorHeld,
		"cancelled":        testCancelled,
		"workers refused":  testWorkersRefused,
		"one command":      testOneCommand,
		"scripts alone":    testScriptsAlone,
		"edited scripts":   testEditedScripts,
		"queued simulator": testQueuedSimulator,
		"licence outage":   testLicenceOutage,
	} {
		scenarios.Go(func() { t.Run(name, func(t *testing.T) { test(t, env) }) })
	}
	scenarios.Wait()
}

// An array of 32 CPUs gets as much work as the job file allows. By itself, a job of this size would use 8 at most.
func testFilled(t *testing.T, env []string, setting string, want int) {
	j := submitFile(t, env, autoJob(t, setting), "--array=1-4", "--cpus-per-task=8")
	await(t, "the array", func() bool { return len(j.workers()) == 4 })
	j.openGate(5 * gateStep)
	await(t, fmt.Sprint(want, " busy slots"), func() bool {
		var job atolltest.Result
		busy := 0
		for _, w := range j.workers() {
			busy += w.Busy
		}
		return j.ask(&job, "status", gatedJob) && job.Evaluations == j.limit && busy == want
	})
}

// autoJob returns a copy of the gated job for the default algorithm, with a line added.
func autoJob(t *testing.T, line string) string {
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS(filepath.Dir(gatedFile))))
	shell{t: t, dir: dir}.run("sed", "-i", "/^algorithm:/d; s/evaluations: 120/evaluations: 2000/", "job.yaml")
	job, err := os.ReadFile(filepath.Join(dir, "job.yaml"))
	check(t, err)
	return atolltest.Write(t, dir, "job.yaml", string(job)+line)
}

func testRequeues(t *testing.T, env []string) {
	j := submit(t, env)
	j.advance(2)

	t.Log("the whole array is requeued, which signals the simulators too")
	j.run("scontrol", "requeue", j.array)
	j.awaitRestart(j.array+"_1", "1")
	j.awaitRestart(j.array+"_2", "1")
	j.advance(2)

	t.Log("the coordinator is requeued, and takes another port")
	j.run("scontrol", "requeue", j.coordinator)
	j.awaitRestart(j.coordinator, "1")
	j.advance(2)

	t.Log("the coordinator nears its time limit")
	j.run("scancel", "--batch", "--signal=USR1", j.coordinator)
	j.awaitRestart(j.coordinator, "2")
	j.awaitBusy(2)

	t.Log("a worker nears its time limit")
	j.run("scancel", "--batch", "--signal=USR1", j.array+"_1")
	await(t, "the drain", func() bool { return strings.Count(j.output(j.array+"_1"), "draining") == 2 })
	j.openGate(j.limit + gateStep)
	j.awaitRestart(j.array+"_1", "2")
	j.advance(2)
	j.finish()
}

// Workers give their nodes back while the coordinator waits in the queue, but are not lost.
func testCoordinatorHeld(t *testing.T, env []string) {
	j := submit(t, append(env, "ATOLL_WORKER_FLAGS=--idle-exit=4s"))
	j.advance(2)
	j.run("scontrol", "requeuehold", j.coordinator)
	await(t, "the hold", func() bool { return j.field(j.coordinator, "JobState") == "PENDING" })
	j.openGate(j.limit + gateStep)
	j.awaitRestart(j.array+"_1", "1")
	j.run("scontrol", "release", j.coordinator)
	j.finish()
}

// Workers leave for good once their coordinator is cancelled.
func testCancelled(t *testing.T, env []string) {
	j := submit(t, append(env, "ATOLL_WORKER_FLAGS=--idle-exit=4s"))
	j.advance(2)
	j.run("scancel", j.array+"_1", j.coordinator)
	j.openGate(gatedBudget)
	j.awaitEnd()
	for id, want := range map[string]string{j.array + "_1": "CANCELLED", j.array + "_2": "COMPLETED"} {
		if state := j.field(id, "JobState"); state != want {
			t.Errorf("job %s is %s, want %s", id, state, want)
		}
	}
}

func testWorkersRefused(t *testing.T, env []string) {
	sh := shell{t: t, dir: t.TempDir(), env: env}
	atolltest.StartCommand(t, sh.command(submitScript, gatedFile, "--constraint=none")).Expect(2).Await("refused the workers")
	atolltest.StartCommand(t, sh.command(submitScript, gatedFile, "--partition=none")).Expect(2).Await(`refused the coordinator: .*none`)
	await(t, "the coordinator's end", func() bool { return !strings.Contains(sh.run("squeue", "--format=%Z"), sh.dir) })
}

func submit(t *testing.T, env []string) *slurmJob {
	return submitFile(t, env, gatedFile, "--array=1-2")
}

func submitFile(t *testing.T, env []string, args ...string) *slurmJob {
	return submitWith(t, env, submitScript, args...)
}

// submitWith runs a program that prints the numbers of the coordinator and the array.
func submitWith(t *testing.T, env []string, program string, args ...string) *slurmJob {
	dir := t.TempDir()
	j := &slurmJob{cluster: newCluster(t, filepath.Join(dir, join.DefaultStateDir, join.AdminFile))}
	j.shell = shell{t: t, dir: dir, env: append([]string{"GATE=" + j.gate}, env...)}
	j.submit(program, args...)
	return j
}

func (j *slurmJob) submit(program string, args ...string) {
	j.printed = j.run(program, args...)
	ids := regexp.MustCompile(`\d+`).FindAllString(j.printed, 2)
	j.coordinator, j.array = ids[0], ids[1]
	j.shell.t.Cleanup(func() {
		j.logOnFailure("sh", "-c", "squeue; tail -n 30 *.out")
		_ = j.command("scancel", "--full", "--signal=KILL", ids[0], ids[1]).Run()
		j.awaitEnd()
	})
}

// finish lets the job run to its end, after which no worker may stay.
func (j *slurmJob) finish() { expectCalmResult(j.shell.t, j.result(), gatedFile) }

// result lets the job run to its end, and returns its JSON.
func (j *slurmJob) result() string {
	t := j.shell.t
	j.openGate(gatedBudget)
	j.awaitEnd()
	if state := j.field(j.coordinator, "JobState"); state != "COMPLETED" {
		t.Errorf("the coordinator is %s", state)
	}
	// Each start of the coordinator ends by printing the job.
	results := regexp.MustCompile(`(?ms)^\{.*?\}$`).FindAllString(j.output(j.coordinator), -1)
	if len(results) == 0 {
		t.Fatal("the coordinator printed no result")
	}
	return results[len(results)-1]
}

func (j *slurmJob) awaitEnd() {
	await(j.shell.t, "an empty queue", func() bool {
		return j.run("squeue", "--noheader", "--jobs", j.coordinator+","+j.array) == ""
	})
}

func (j *slurmJob) awaitRestart(id, count string) {
	j.shell.t.Helper()
	await(j.shell.t, "restart "+count+" of job "+id, func() bool {
		return j.field(id, "Restarts") == count && j.field(id, "JobState") == "RUNNING"
	})
}

func (j *slurmJob) field(id, name string) string {
	return regexp.MustCompile(name + `=(\S*)`).FindStringSubmatch(j.run("scontrol", "show", "job", id))[1]
}

func (j *slurmJob) output(id string) string {
	content, err := os.ReadFile(filepath.Join(j.dir, "atoll-"+id+".out"))
	check(j.shell.t, err)
	return string(content)
}
