//go:build unix

package e2e

import (
	"database/sql"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	_ "modernc.org/sqlite" // the "sqlite" driver

	"github.com/atoll-opt/atoll/internal/atolltest"
)

func TestALostStoreStopsARunAndIsNoticedOnResuming(t *testing.T) {
	p := newProject(t)
	p.writeJob(0, "stop: {evaluations: 8}")
	p.hold(3)
	run := p.start("run", "job.yaml", "--slots", "1")
	p.awaitStarts(3)
	p.remove(".atoll")
	p.release()
	wantText(t, run.Expect(1).Stderr(), "atoll.db: it was deleted")

	wantText(t, p.start("run", "job.yaml", "--resume").Expect(0).Stderr(), "starts from the beginning")
	p.write("other.yaml", "objective: {builtin: sphere, dimension: 2}\nstop: {evaluations: 9}")
	if remarks := p.start("run", "other.yaml", "--resume").Expect(0).Stderr(); strings.Contains(remarks, "from the beginning") {
		t.Errorf("a new job beside another got:\n%s", remarks)
	}
	p.write(".atoll/atoll.db", "")
	wantText(t, p.start("run", "job.yaml", "--resume").Expect(1).Stderr(), "it is empty")
}

func TestAFileEditedDuringARunEndsIt(t *testing.T) {
	p := newProject(t)
	p.write("mesh.txt", "coarse")
	p.write("job.yaml", `objective: {command: ["{{job_dir}}/sim.sh", "{{job_dir}}", "{{a}}", "0", "0"], files: [mesh.txt]}
variables: [{name: a, min: -5, max: 5}]
stop: {evaluations: 8}`)
	p.hold(3)
	run := p.start("run", "job.yaml", "--slots", "1")
	p.awaitStarts(3)
	p.write("mesh.txt", "much finer")
	p.release()
	wantText(t, run.Expect(1).Stderr(), "mesh.txt was edited")
}

func TestJobsThatCannotBeRestoredAreSetAside(t *testing.T) {
	p := newProject(t)
	first := p.coordinator()
	for _, name := range []string{"journal", "spec", "status", "sound"} {
		p.write("job.yaml", "name: "+name+"\nobjective: {builtin: sphere, dimension: 2}\nstop: {evaluations: 20}")
		p.run("submit", "job.yaml")
	}
	first.Kill()
	execute := func(statements string) {
		db, err := sql.Open("sqlite", filepath.Join(p.dir, ".atoll", "atoll.db"))
		if err != nil {
			t.Fatal(err)
		}
		defer db.Close()
		if _, err := db.Exec(statements); err != nil {
			t.Fatal(err)
		}
	}
	execute(`INSERT INTO journal (job, checksum, entries) SELECT id, 7, '' FROM jobs WHERE name = 'journal';
		UPDATE jobs SET spec = x'ff' WHERE name = 'spec';
		UPDATE statuses SET status = x'ff' WHERE job LIKE 'status-%'`)

	p.coordinator()
	p.start("worker")
	p.run("watch", "sound")
	for _, listing := range []string{p.run("jobs"), p.run("jobs", "--json"), p.run("jobs", "--state", ".atoll")} {
		if strings.Count(listing, "set aside") != 3 {
			t.Errorf("three jobs must be set aside:\n%s", listing)
		}
	}
	wantText(t, p.start("resume", "journal").Expect(1).Stderr(), "checksum")
	execute("UPDATE journal SET checksum = 0 WHERE checksum = 7")
	for _, name := range []string{"journal", "status"} {
		if got := p.result("resume", name, "--wait"); got.Evaluations != 20 {
			t.Errorf("%s resumed to %+v", name, got)
		}
	}
}

// heedHangups keeps the test's processes from inheriting an ignored SIGHUP, as they would under nohup.
func heedHangups() {
	if signal.Ignored(syscall.SIGHUP) {
		signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP)
	}
}

func TestAHangupIsCtrlCUnlessItIsIgnored(t *testing.T) {
	heedHangups()
	for trap, want := range map[string]int{"": 130, "trap '' HUP;": 0} {
		t.Run(trap, func(t *testing.T) {
			p := newProject(t)
			p.writeJob(0, "stop: {evaluations: 4}")
			p.hold(2)
			run := atolltest.StartBinary(t, "/bin/sh", p.dir, "-c", trap+`exec "$0" run job.yaml --slots 1`, p.binary)
			p.awaitStarts(2)
			run.Signal(syscall.SIGHUP)
			if want == 0 {
				p.release()
			} else {
				run.Await("To go on")
			}
			run.Expect(want)
			p.awaitNoSimulators()
		})
	}
}

func TestAHangupStopsAWorkerAndACoordinator(t *testing.T) {
	heedHangups()
	p := newProject(t)
	coordinator, worker := p.coordinator(), p.start("worker", "--name", "idler")
	atolltest.Eventually(t, "the worker", func() bool { return strings.Contains(p.run("workers"), "idler") })
	for _, process := range []*atolltest.Process{worker, coordinator} {
		process.Signal(syscall.SIGHUP)
		process.Expect(130)
	}
}

func TestARunOutlivesItsReader(t *testing.T) {
	p := newProject(t)
	p.writeJob(0, "stop: {evaluations: 4}")
	run := exec.CommandContext(t.Context(), p.binary, "run", "job.yaml")
	output, err := run.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	run.Dir, run.Stderr = p.dir, run.Stdout
	_ = output.Close()
	if err := run.Run(); err != nil || p.result("status", "job").Status != "done" {
		t.Errorf("the run ended with %v", err)
	}
}

func TestAJobIsCopiedWithoutCredentialsOrResults(t *testing.T) {
	p := newProject(t)
	for _, name := range []string{".atoll/tls.pem", "sub/.atoll/x", "worker.join", "st/atoll.db", "st/atoll.db-wal", "st/tls.pem", "st/admin.token", "data/licence.token"} {
		p.write(name, "x")
	}
	to := t.TempDir()
	p.run("copy-job", ".", to)
	got := atolltest.StartBinary(t, "/bin/sh", to, "-c", "test -x sim.sh && find . -type f | sort").Expect(0).Stdout()
	if got != "./data/licence.token\n./sim.sh\n" {
		t.Errorf("the copy holds:\n%s", got)
	}
}
