//go:build integration

package deploy

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

// inManual returns the block of docs/deploy.md that begins with a file's name in a comment.
func inManual(t *testing.T, name string) string {
	manual, err := os.ReadFile(filepath.Join(atolltest.Root(), "docs", "deploy.md"))
	check(t, err)
	block := regexp.MustCompile("(?s)```\\w+\n(# " + regexp.QuoteMeta(name) + "\n.*?)```").FindSubmatch(manual)
	if block == nil {
		t.Fatalf("the manual does not show %s", name)
	}
	return string(block[1])
}

// The first run's batch job gives a result, and the second's goes on until the job is cancelled.
func testQueuedSimulator(t *testing.T, env []string) {
	sh := shell{t: t, dir: t.TempDir(), env: env}
	sh.env = append(sh.env, "STARTED="+filepath.Join(sh.dir, "started"))
	atolltest.Write(t, sh.dir, "queue.sh", inManual(t, "queue.sh"))
	atolltest.Write(t, sh.dir, "job.yaml", inManual(t, "job.yaml")+"name: queued\nvariables: [{name: x, min: 0, max: 1}]\nstop: {evaluations: 5}\n")
	atolltest.Write(t, sh.dir, "model.in", "{{x}}\n")
	atolltest.Write(t, sh.dir, "solve.sbatch", `#!/bin/sh
[ "$ATOLL_EVALUATION" = 1 ] && echo 42 && exit
echo "$SLURM_JOB_ID" >"$STARTED.new" && mv "$STARTED.new" "$STARTED"
exec sleep 200
`)
	atoll := atolltest.Binary(t)
	run := atolltest.StartCommand(t, sh.command(atoll, "run", "job.yaml", "--slots=1", "--listen=127.0.0.1:0", "--json"))
	await(t, "the second batch job", func() bool { return sh.command("test", "-e", "started").Run() == nil })
	batchJob := sh.run("cat", "started")
	t.Cleanup(func() { _ = sh.command("scancel", batchJob).Run() })

	sh.run(atoll, "cancel", "queued")
	if job := atolltest.Parse(t, run.Expect(1).Stdout()); job.Evaluations != 1 || job.Best.Value != 42 {
		t.Errorf("want the first batch job's result alone, got %+v", job)
	}
	if state := sh.run("squeue", "--noheader", "--states=all", "--format=%T", "--jobs", batchJob); state != "CANCELLED" {
		t.Errorf("the cancelled run's batch job is %s", state)
	}
}
