//go:build integration

package deploy

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

const (
	// Neither root nor the coordinator's user.
	studentUID, studentGID = 1234, 2345

	// The least value is at the x that is filled in.
	model   = "def simulate(x: float = 1.0):\n    return (x - %v) ** 2\n"
	deckJob = `name: deck
objective: {command: [./solve], files: [solve], templates: [deck.txt]}
variables: [{name: n, type: int, min: 0, max: 9}]
stop: {evaluations: 10}
`
	solver = "#!/bin/sh\nread -r n aim <deck.txt\necho $(((n - aim) * (n - aim)))\n"
)

// study is a project whose client works in a user's private folder, which no worker can see.
type study struct {
	*project
	t      *testing.T
	folder string
}

func testComposeSentJobs(t *testing.T, program []string, im images) {
	s := study{t: t, folder: t.TempDir()}
	check(t, os.Chmod(s.folder, 0o700))
	check(t, os.Chown(s.folder, studentUID, studentGID))
	s.project = newProject(t, program, im, "ATOLL_SIMULATOR="+im.simulator, "ATOLL_JOB_DIR="+s.folder, "ATOLL_WORKERS=3",
		"ATOLL_IMAGE="+im.accepting, "ATOLL_WORKER_IMAGE="+im.accepting, "ATOLL_SIMULATOR_ENTRYPOINT="+im.entryPoint(shell{t: t}))
	s.compose("up", "-d", "--build")
	workers := s.containers("worker")

	s.sendFunction()
	s.sendDeck()
	for _, name := range []string{"job.yaml", "report.html", "best", "best/deck.txt"} {
		info, err := os.Stat(filepath.Join(s.folder, name))
		check(t, err)
		if owner := info.Sys().(*syscall.Stat_t); owner.Uid != studentUID || owner.Gid != studentGID {
			t.Errorf("%s belongs to %d:%d, not to the folder's owner", name, owner.Uid, owner.Gid)
		}
	}

	s.compose("up", "-d")
	if again := s.containers("worker"); len(workers) != 3 || !slices.Equal(again, workers) {
		t.Errorf("want the same 3 workers after a second up, got %v and then %v", workers, again)
	}
	s.refuseWorkerToken()
	s.write("activated.yaml", activatedJob)
	s.client("check", "activated.yaml")
	if job := s.send("activated.yaml", "--wait"); job.Failed > 0 {
		t.Errorf("the workers lack what the simulator's entry point sets up: %+v", job)
	}
	s.passOverPlainWorker()
}

func (s study) write(name, content string) {
	check(s.t, os.Chown(atolltest.Write(s.t, s.folder, name, content), studentUID, studentGID))
}

func (s study) send(file string, flags ...string) atolltest.Result {
	return atolltest.Parse(s.t, s.client(append([]string{"submit", file, "--send", "--json"}, flags...)...))
}

func (s study) sendFunction() {
	s.write("model.py", fmt.Sprintf(model, 2.5))
	s.client("init", "model.py:simulate")
	if trial := s.client("check", "job.yaml"); !strings.Contains(trial, "2.25") {
		s.t.Errorf("check does not give the value at the start:\n%s", trial)
	}
	for _, aim := range []float64{2.5, 7} {
		s.write("model.py", fmt.Sprintf(model, aim))
		job := s.send("job.yaml", "--wait")
		if x, _ := job.Best.X["x"].(float64); job.Failed > 0 || math.Abs(x-aim) > 1e-3 {
			s.t.Errorf("want x = %v, got %+v", aim, job)
		}
	}
}

func (s study) sendDeck() {
	s.write("deck.yaml", deckJob)
	s.write("solve", solver)
	for _, aim := range []string{"3", "8"} {
		s.write("deck.txt", "{{n}} "+aim+"\n")
		s.send("deck.yaml", "--concurrency", "slots", "--wait")
		check(s.t, os.RemoveAll(filepath.Join(s.folder, "best")))
		s.client("export", "deck", "--best", "best")
		if best, err := os.ReadFile(filepath.Join(s.folder, "best", "deck.txt")); string(best) != aim+" "+aim+"\n" {
			s.t.Errorf("want the deck with n = %s, got %q, %v", aim, best, err)
		}
	}
	s.client("report", "deck")
}

func (s study) refuseWorkerToken() {
	s.startClient("submit", "deck.yaml", "--send", "--join", "/state/worker.join").Expect(1).Await(`admin\.join`)
	var jobs []atolltest.Result
	if check(s.t, json.Unmarshal([]byte(s.client("jobs", "--json")), &jobs)); len(jobs) != 4 {
		s.t.Errorf("want only the admin's 4 jobs, got %+v", jobs)
	}
}

// passOverPlainWorker shows that workers which serve a later job have had nothing of a sent one.
func (s study) passOverPlainWorker() {
	s.env = append(s.env, "ATOLL_WORKER_JOBS=--name=plain") // in place of --accept-jobs
	s.compose("up", "-d")
	sent := s.send("deck.yaml")
	s.write("builtin.yaml", "objective: {builtin: ackley, dimension: 2}\nstop: {evaluations: 50}\n")
	s.client("submit", "builtin.yaml", "--wait")
	if job := atolltest.Parse(s.t, s.client("status", sent.Job, "--json")); job.Evaluations > 0 || !strings.Contains(job.WaitingFor, "--accept-jobs") {
		s.t.Errorf("the sent job should wait for a worker with --accept-jobs: %+v", job)
	}
}
