//go:build integration

package pythonworker

import (
	"encoding/json"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

// python is Debian's, which has grpcio.
const python = "/usr/bin/python3"

var (
	example = filepath.Join(atolltest.Root(), "examples", "python-worker")
	canJob  = filepath.Join(example, "job.yaml")
)

// install returns a folder with worker.py and its generated messages, as the README makes them.
func install(t *testing.T) string {
	t.Parallel()
	dir := t.TempDir()
	source, err := os.ReadFile("worker.py")
	if err != nil {
		t.Fatal(err)
	}
	atolltest.Write(t, dir, "worker.py", string(source))
	atolltest.StartCommand(t, command(dir, "protoc", "-I", filepath.Join(atolltest.Root(), "proto"),
		"--python_out=.", "--pyi_out=.", "atoll/v1/spec.proto", "atoll/v1/worker.proto")).Expect(0)
	return dir
}

func command(dir, name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Dir = dir
	return cmd
}

func runJob(t *testing.T, dir, job string, args ...string) *atolltest.Process {
	return atolltest.Start(t, dir, append([]string{"run", job, "--listen", "127.0.0.1:0", "--json"}, args...)...)
}

func TestTypes(t *testing.T) {
	mypy := command(install(t), python, "-m", "mypy", "--config-file", filepath.Join(example, "mypy.ini"), "worker.py")
	atolltest.StartCommand(t, mypy).Expect(0)
}

func TestFindsTheBestCan(t *testing.T) {
	dir := install(t)
	atolltest.StartCommand(t, command(dir, python, "worker.py", "--slots", "3")).Await("waiting for the coordinator")
	for _, security := range []string{"--insecure=false", "--insecure"} {
		got := atolltest.Parse(t, runJob(t, dir, canJob, security).Expect(0).Stdout())
		want := 3 * math.Cbrt(2*math.Pi*330*330)
		if !got.Best.Feasible || got.Failed > 0 || math.Abs(got.Best.Value-want) > 0.01 {
			t.Errorf("%s: got %+v, want an area of %v", security, got, want)
		}
	}
}

func TestGivesSeveralGoals(t *testing.T) {
	dir := install(t)
	atolltest.StartCommand(t, command(dir, python, "worker.py"))
	job := atolltest.Write(t, dir, "front.yaml", `objective: {name: can}
variables: [{name: radius, min: 1, max: 2}, {name: height, min: 1, max: 2}]
goal: {area: minimize, volume: maximize}
stop: {evaluations: 30}`)
	var got struct {
		Front []struct{ X, Outputs map[string]float64 }
	}
	if err := json.Unmarshal([]byte(runJob(t, dir, job).Expect(0).Stdout()), &got); err != nil || len(got.Front) < 2 {
		t.Fatalf("got %v, %v", got, err)
	}
	for _, p := range got.Front {
		if r := p.X["radius"]; math.Abs(p.Outputs["volume"]-math.Pi*r*r*p.X["height"]) > 1e-9 {
			t.Errorf("on the front: %v", p)
		}
	}
}

// pausing holds its 50th evaluation until a line arrives, and says if that point comes again.
const pausing = `
import worker
seen = []
def objective(x):
    seen.append(x)
    if len(seen) == 50:
        input("paused\n")
        print("finished", flush=True)
    elif seen[49:50] == [x]:
        print("repeated", flush=True)
    return worker.can(x)
worker.main("can", objective)
`

func TestKeepsResultsThroughARestart(t *testing.T) {
	dir := install(t)
	cmd := command(dir, python, "-c", pausing)
	stdin, err := cmd.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	worker := atolltest.StartCommand(t, cmd)
	first := runJob(t, dir, canJob)
	worker.Await("paused")
	first.Signal(os.Interrupt)
	first.Wait()
	if _, err := io.WriteString(stdin, "\n"); err != nil {
		t.Fatal(err)
	}
	worker.Await("finished")

	resumed := atolltest.Parse(t, runJob(t, dir, canJob, "--resume").Expect(0).Stdout())
	if strings.Contains(worker.Stdout(), "repeated") {
		t.Error("the evaluation that ended while the coordinator was away was repeated")
	}
	atolltest.SameAnswer(t, resumed, atolltest.Parse(t, runJob(t, dir, canJob).Expect(0).Stdout()))
}

const mixed = `
import worker
worker.main("mixed", lambda x: [{"a": 0.0, "b": 5.0}[x["kind"]] + len(range(x["n"]))])
`

const mixedJob = `
objective: {name: mixed}
variables:
  - {name: n, type: int, min: 2, max: 5}
  - {name: kind, choices: [b, a, unknown]}
stop: {evaluations: 100}
seed: 1
`

func TestVariablesFailuresAndRefusal(t *testing.T) {
	dir := install(t)
	atolltest.Coordinator(t, dir)
	atolltest.StartCommand(t, command(dir, python, "-c", mixed))
	got := atolltest.Parse(t, atolltest.Run(t, dir, "submit", atolltest.Write(t, dir, "mixed.yaml", mixedJob), "--wait", "--json"))
	if got.Best.Value != 2 || got.Best.X["kind"] != "a" || got.Failed == 0 {
		t.Errorf("got %+v, want 2 at kind a, and failures", got)
	}
	if rows := atolltest.Run(t, dir, "export", got.Job); !strings.Contains(rows, "KeyError('unknown')") {
		t.Errorf("no failure has the exception as its cause:\n%s", rows)
	}

	timed := strings.Replace(mixedJob, "{name: mixed}", "{name: mixed, timeout: 1s}", 1)
	atolltest.Start(t, dir, "submit", atolltest.Write(t, dir, "timed.yaml", timed), "--wait").Await("cannot enforce")
}

func TestSaysWhyItCannotJoin(t *testing.T) {
	dir := install(t)
	atolltest.Coordinator(t, dir)
	stale := atolltest.StartCommand(t, command(dir, "sed", `s/"token": "/&old/`, ".atoll/worker.join")).Expect(0).Stdout()
	atolltest.StartCommand(t, command(dir, python, "worker.py", "--join", atolltest.Write(t, dir, "stale.join", stale))).Await("token")
	atolltest.StartCommand(t, command(dir, python, "worker.py", "--join", canJob)).Expect(1).Await("not a join file")
	atolltest.StartCommand(t, command(dir, python, "worker.py", "--slots", "20000")).Expect(1).Await("slots must be from 1")
}
