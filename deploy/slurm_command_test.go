//go:build integration

package deploy

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

// submitCommand runs `atoll slurm`.
func submitCommand(t *testing.T, env []string, args ...string) *slurmJob {
	return submitWith(t, env, atolltest.Binary(t), append([]string{"slurm"}, args...)...)
}

func (j *slurmJob) expectFields(id string, fields map[string]string) {
	j.shell.t.Helper()
	for name, want := range fields {
		if got := j.field(id, " "+name); got != want {
			j.shell.t.Errorf("job %s has %s=%s, want %s", id, name, got, want)
		}
	}
}

// advised returns the command that was printed for a purpose.
func (j *slurmJob) advised(purpose string) *atolltest.Process {
	line := regexp.MustCompile(`(?m)^To ` + purpose + `.*?: +(.*)`).FindStringSubmatch(j.printed)[1]
	return atolltest.StartCommand(j.shell.t, j.command("sh", "-c", "exec "+line))
}

func (j *slurmJob) tasks() int {
	return len(strings.Fields(j.run("squeue", "--noheader", "--array", "--format=%i", "--jobs", j.array)))
}

// The job's population of 10 fills three workers of 4 CPUs. Its path means something to a shell.
func testOneCommand(t *testing.T, env []string) {
	folder := filepath.Join(t.TempDir(), `it's a $(job); "x"`)
	check(t, os.CopyFS(folder, os.DirFS(filepath.Dir(gatedFile))))
	file := filepath.Join(folder, "job.yaml")
	j := submitCommand(t, env, file, "--workers", "32", "--coordinator=--comment=mine", "--", "-p", "long", "--time=12", "-c4")
	j.expectFields(j.coordinator, map[string]string{"Partition": "long", "TimeLimit": "00:12:00", "CPUs/Task": "1", "Comment": "mine"})
	j.expectFields(j.array, map[string]string{"Partition": "long", "TimeLimit": "00:12:00", "CPUs/Task": "4"})
	if tasks := j.tasks(); tasks != 3 {
		t.Errorf("%d workers, want 3", tasks)
	}
	j.advised("see the queue").Expect(0).Await(`\b` + j.coordinator + ` +long +atoll `)
	watch := j.advised("watch")
	j.advance(3)
	watch.Await(gatedJob)

	t.Log("a second job is kept out of the state folder")
	atolltest.StartCommand(t, j.command(atolltest.Binary(t), "slurm", file)).Expect(1).Await("in use")

	t.Log("it is cancelled, and then resumed")
	j.advised("cancel").Expect(0)
	watch.Kill()
	j.openGate(gatedBudget)
	j.awaitEnd()
	j.submit(atolltest.Binary(t), "slurm", file, "--workers=1", "--", "-c4")
	j.finish()
	if jobs := j.run(atolltest.Binary(t), "jobs"); strings.Count(jobs, gatedJob+"-") != 1 {
		t.Errorf("want one job, got:\n%s", jobs)
	}
}

func testScriptsAlone(t *testing.T, env []string) {
	const byHand = `id=$(sbatch --parsable "$0/coordinator.sbatch" "$1") && echo "$id" &&
		sbatch --parsable --array=1-2 --job-name="atoll-workers-$id" "$0/workers.sbatch" "$1" "$id"`
	j := submitWith(t, env, "sh", "-c", byHand, filepath.Dir(submitScript), gatedFile)
	j.advance(2)
	j.finish()
}

// A user's own lines in the scripts count, and Slurm's variables still place the coordinator.
func testEditedScripts(t *testing.T, env []string) {
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS(filepath.Dir(submitScript))))
	shell{t: t, dir: dir}.run("sed", "-i", "s/--array=1-4/--array=1-9/; s/--cpus-per-task=1/-c 5/; /^exec/i echo loaded", "workers.sbatch")
	j := submitWith(t, append(env, "SBATCH_PARTITION=main"), filepath.Join(dir, "submit.sh"), gatedFile, "--partition=long")
	j.expectFields(j.coordinator, map[string]string{"Partition": "main"})
	j.expectFields(j.array, map[string]string{"Partition": "long"})
	j.advance(2)
	if tasks, output := j.tasks(), j.output(j.array+"_1"); tasks != 2 || !strings.HasPrefix(output, "loaded\n") {
		t.Errorf("want 2 workers that run the added line, got %d that print:\n%s", tasks, output)
	}
}

// A whole node is one of the things to ask for, so these have a cluster of their own, and take turns.
func TestSlurmResources(t *testing.T) {
	t.Parallel()
	env := startSlurm(t, 6, "/dev/zero", "/dev/full", "/dev/random")
	t.Run("a whole node", func(t *testing.T) {
		// The one node is the worker's, so the coordinator runs beside Slurm while its batch job is held.
		j := submitCommand(t, env, gatedFile, "--workers=8", "--coordinator=--hold", "--", "--exclusive")
		if tasks := j.tasks(); tasks != 2 {
			t.Errorf("%d workers of 6 CPUs for a population of 10, want 2", tasks)
		}
		atolltest.Start(t, j.dir, "run", gatedFile, "--slots=0", "--listen=127.0.0.1:0")
		j.run("scontrol", "update", "JobId="+j.array, "Dependency=")
		await(t, "6 busy slots", func() bool { return slices.Equal(j.workers(), []struct{ Busy int }{{6}}) })
	})
	for options, want := range map[string]string{"--gres=gpu:2": "[0,1]", "--mincpus=1": "[]"} {
		t.Run("GPUs with "+options, func(t *testing.T) {
			dir := t.TempDir()
			file := atolltest.Write(t, dir, "job.yaml", gpuJob)
			submitCommand(t, append(env, "CUDA_VISIBLE_DEVICES=7"), file, "--workers=1", "--", options).result()
			if seen, err := os.ReadFile(filepath.Join(dir, "seen")); strings.TrimSpace(string(seen)) != want {
				t.Errorf("the simulator saw the GPUs %s, %v; want %s", seen, err, want)
			}
		})
	}
}

const gpuJob = `
objective: {command: [sh, -c, 'echo "[$(printenv CUDA_VISIBLE_DEVICES || echo all)]" > "$0/seen"; echo {{x}}', '{{job_dir}}']}
variables: [{name: x, min: 0, max: 1}]
stop: {evaluations: 1}
`
