//go:build unix

package e2e

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

const studyJob = `objective: {command: [./solve], templates: [deck.inp], files: [data]}
variables: [{name: a, min: 0, max: 5, type: int}]
stop: {evaluations: 6}
`

// writeStudy writes a job whose best point is a = target. It needs a program, a template and a file.
func (p project) writeStudy(target int) {
	p.write("study/job.yaml", studyJob)
	p.write("study/solve", "#!/bin/sh\nd=$(($(cat deck.inp) - $(cat data/target)))\necho $((d * d))\n")
	p.write("study/deck.inp", "{{a}}\n")
	p.write("study/data/target", fmt.Sprintln(target))
	p.write("study/data/mesh", strings.Repeat("several chunks\n", 50_000))
	p.write("study/data/admin.token", "stays here")
}

// acceptor starts a worker that has nothing but its join file.
func (p project) acceptor(args ...string) *atolltest.Process {
	return atolltest.StartBinary(p.t, p.binary, p.t.TempDir(), append([]string{
		"worker", "--accept-jobs", "--cache-dir", "cache", "--join", filepath.Join(p.dir, ".atoll", "worker.join"),
	}, args...)...)
}

func (p project) sentBytes() (bytes int64) {
	_ = filepath.Walk(filepath.Join(p.dir, ".atoll", "sent-files"), func(_ string, info fs.FileInfo, err error) error {
		if err == nil && !info.IsDir() {
			bytes += info.Size()
		}
		return err
	})
	return bytes
}

func TestAJobIsSentEditedAndSentAgain(t *testing.T) {
	p := newProject(t)
	p.coordinator()
	p.acceptor()
	for target, sending := range []string{"Sending 5 of the job's 5 files (750 kB)", "Sending 1 of the job's 5 files (2 B)"} {
		p.writeStudy(target + 2)
		submit := p.start("submit", "study/job.yaml", "--send", "--wait", "--json").Expect(0)
		wantText(t, submit.Stderr(), sending, `stay here: "data/admin.token"`)
		if got := atolltest.Parse(t, submit.Stdout()); got.Best.X["a"] != float64(target+2) || got.Best.Value != 0 || got.Failed > 0 {
			t.Errorf("got %+v", got)
		}
	}
	p.write("study/solve", "#!/bin/sh\necho 1\n") // which the job file does not list
	wantText(t, p.start("submit", "study/job.yaml", "--send", "--resume").Expect(2).Stderr(), `file "solve" changed`)
	p.write("study/job.yaml", studyJob+"warm_start: {job: job}\n")
	wantText(t, p.start("submit", "study/job.yaml", "--send").Expect(0).Stderr(), `evaluated again: file "solve" changed`)
	wantText(t, p.start("submit", "study/job.yaml", "--send", "--join", ".atoll/worker.join").Expect(1).Stderr(), "use admin.join")
}

func TestASentJobWaitsForAWorkerThatAcceptsItAndNeedsNoJobFile(t *testing.T) {
	p := newProject(t)
	p.writeStudy(4)
	coordinator := p.coordinator()
	p.start("worker", "study/job.yaml", "--name", "unwilling").Await("joined")
	wantText(t, p.start("submit", "study/job.yaml", "--send").Expect(0).Stderr(), "--accept-jobs")
	p.remove("study")
	coordinator.Kill()
	coordinator = p.coordinator()
	coordinator.Await("worker joined.*unwilling")
	p.acceptor("--name", "late")
	if got := p.result("watch", "job"); got.Best.X["a"] != 4.0 || strings.Contains(p.run("export", "job"), "unwilling") {
		t.Errorf("got %+v", got)
	}
	for _, folder := range []string{"from-coordinator", "from-state"} {
		p.run("export", "job", "--best", folder)
		if deck, err := os.ReadFile(filepath.Join(p.dir, folder, "deck.inp")); string(deck) != "4\n" {
			t.Errorf("%s: got %q, %v", folder, deck, err)
		}
		coordinator.Kill()
	}
}

func TestAJobThatWaitsCanBeSentAfterAll(t *testing.T) {
	p := newProject(t)
	p.writeStudy(3)
	p.coordinator()
	p.acceptor().Await("joined")
	waiting := p.result("submit", "study/job.yaml")
	got := p.result("submit", "study/job.yaml", "--send", "--resume", "--wait")
	if waiting.WaitingFor == "" || got.Job != waiting.Job || got.Best.X["a"] != 3.0 {
		t.Errorf("%+v went on to %+v", waiting, got)
	}
}

func TestAPESTProjectServesAWorkerAndIsSent(t *testing.T) {
	p := newProject(t)
	p.write("study/case.pst", `pcf
* control data
restart estimation
1 1 1 0 1
1 1 single point 1 0 0
10.0 -3.0 0.3 0.03 10
10.0 10.0 0.001
0.1
0 0.005 4 4 0.005 4
1 1 1
* parameter groups
g relative 0.01 0.0 switch 2.0 parabolic
* parameter data
k none relative 3.0 1.0 9.0 g 1.0 0.0 1
* observation groups
heads
* observation data
h 5.0 2.0 heads
* model command line
./model
* model input/output
IN\K.TPL in\k.txt
h.ins h.txt
`)
	p.write("study/in/k.tpl", "ptf ~\n~k         ~\n")
	p.write("study/h.ins", "pif ~\nl1 !h!\n")
	p.write("study/model", "#!/bin/sh\ncp in/k.txt h.txt\n")
	p.coordinator()
	p.acceptor()
	sent := p.result("submit", "study/case.pst", "--send", "--wait")
	p.start("worker", "study/case.pst")
	if own := p.result("submit", "study/case.pst", "--wait"); sent.Best.Value != 16 || own.Best.Value != 16 { // (2 · (5 − 3))²
		t.Errorf("sent, it gives %+v, and else %+v", sent, own)
	}
}

func TestAWorkerThatLacksTheProgramCostsNoBudget(t *testing.T) {
	p := newProject(t)
	p.write("job.yaml", "objective: {command: [rare-solver, '{{a}}']}\nvariables: [{name: a, min: 0, max: 1}]\nstop: {evaluations: 4}")
	p.coordinator()
	lacking := p.acceptor()
	submit := p.start("submit", "job.yaml", "--send", "--wait", "--json")
	lacking.Await(`refusing a job.*cannot find the program \\"rare-solver`)
	submit.Await(`cannot find the program "rare-solver"`)
	p.write("bin/rare-solver", "#!/bin/sh\necho $1\n")
	atolltest.StartBinary(t, "/bin/sh", p.dir, "-c", `PATH=$PWD/bin:$PATH exec "$0" worker --accept-jobs --cache-dir cache`, p.binary)
	if got := atolltest.Parse(t, submit.Expect(0).Stdout()); got.Evaluations != 4 || got.Failed != 0 {
		t.Errorf("got %+v", got)
	}
}

func TestDeletingJobsMakesRoomForOthers(t *testing.T) {
	p := newProject(t)
	p.writeStudy(1)
	coordinator := p.coordinator("--files-size", "1MB")
	first, second := p.result("submit", "study/job.yaml", "--send").Job, p.result("submit", "study/job.yaml", "--send").Job
	p.run("cancel", first)
	wantText(t, p.start("delete", first, second).Expect(2).Stderr(), second+" is running, so nothing was deleted")
	wantText(t, p.start("delete", "job").Expect(2).Stderr(), `2 jobs are named "job"`)
	wantText(t, p.start("delete", first, "--state", ".atoll").Expect(1).Stderr(), "is in use")
	wantText(t, p.run("delete", first), "deleted "+first)
	if jobs := p.run("jobs"); strings.Contains(jobs, first) || !strings.Contains(jobs, second) || p.sentBytes() < 750_000 {
		t.Errorf("%d bytes of files are left for:\n%s", p.sentBytes(), jobs)
	}
	p.write("study/data/mesh", strings.Repeat("another mesh\n", 50_000))
	wantText(t, p.start("submit", "study/job.yaml", "--send").Expect(1).Stderr(), "keeps at most 1.0 MB", "atoll delete")

	coordinator.Kill() // its job is then no longer running
	wantText(t, p.run("delete", "job", "--json"), `"deleted":["`+second+`"]`)
	if p.sentBytes() > 0 {
		t.Errorf("%d bytes of files are left", p.sentBytes())
	}
	p.coordinator("--files-size", "1MB")
	wantText(t, p.start("status", second).Expect(2).Stderr(), "no job")
	p.run("submit", "study/job.yaml", "--send")
}
