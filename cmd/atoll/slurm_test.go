package main

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

func TestSlurmNamesAMistakeBeforeItSubmitsAnything(t *testing.T) {
	dir := t.TempDir()
	atolltest.Write(t, dir, "job.yaml", "objective: {builtin: sphere, dimension: 2}\nstop: {evaluations: 50}\n")
	atolltest.Write(t, dir, "embedded.yaml", "objective: {name: mine}\nvariables: [{name: x, min: 0, max: 1}]\nstop: {evaluations: 50}\n")
	for _, c := range []struct {
		args, env string
		status    int
		want      string
	}{
		{"slurm job.yaml", "", exitFailed, "no sbatch on PATH"},
		{"slurm -- job.yaml", "", exitUsage, "accepts 1 arg"},
		{"slurm none.yaml", "", exitUsage, "none.yaml"},
		{"slurm embedded.yaml", "", exitUsage, "has no command"},
		{"slurm job.yaml --partition=long", "", exitUsage, "go after --"},
		{"slurm job.yaml --workers=0", "", exitUsage, "--workers must be from 1"},
		{"slurm job.yaml --workers=2 -- -a 1-2", "", exitUsage, "leave out one"},
		{"slurm job.yaml -- --hold other.sh", "", exitUsage, `"other.sh" is not an option`},
		{"slurm job.yaml -- --time", "", exitUsage, "--time needs a value"},
		{"slurm job.yaml -- --wrap=true", "", exitUsage, "would start no worker"},
		{"slurm job.yaml --scripts=.", "", exitUsage, "coordinator.sbatch"},
		{"slurm job.yaml", "ATOLL_COORDINATOR_FLAGS=--log-json --sed=1", exitUsage, "^\natoll: ATOLL_COORDINATOR_FLAGS: unknown flag: --sed"},
		{"slurm job.yaml", "ATOLL_COORDINATOR_FLAGS=--concurrency 2", exitFailed, "gets 2 of the 4 workers"},
		{"slurm job.yaml", "ATOLL_WORKER_FLAGS=--idle-exit 9m --slots 4", exitFailed, "gets 1 of the 4 workers"},
		{"slurm job.yaml", "ATOLL_WORKER_FLAGS=--slots=0", exitUsage, "ATOLL_WORKER_FLAGS: --slots must be"},
		{"slurm-worker job.yaml 7", "", exitUsage, "for a batch job of Slurm"},
	} {
		cmd := exec.Command(atolltest.Binary(t), strings.Fields(c.args)...)
		cmd.Dir, cmd.Env = dir, []string{"PATH=" + dir, c.env}
		atolltest.StartCommand(t, cmd).Expect(c.status).Await(c.want)
	}
}
