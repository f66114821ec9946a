package examples

import (
	"math"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

func jobFile(example string) string {
	return filepath.Join(atolltest.Root(), "examples", example, "job.yaml")
}

// solve checks and runs an example outside the checkout.
func solve(t *testing.T, example string) atolltest.Result {
	t.Helper()
	dir := t.TempDir()
	atolltest.Run(t, dir, "check", jobFile(example))
	return finished(t, atolltest.Run(t, dir, "run", jobFile(example), "--json"))
}

func finished(t *testing.T, stdout string) atolltest.Result {
	t.Helper()
	r := atolltest.Parse(t, stdout)
	if r.Status != "done" || r.Failed > 0 || !r.Best.Feasible {
		t.Fatalf("the job ended as %+v", r)
	}
	return r
}

func near(t *testing.T, r atolltest.Result, name string, want, share float64) {
	t.Helper()
	got, _ := r.Best.X[name].(float64)
	if name == "value" {
		got = r.Best.Value
	}
	if !(math.Abs(got-want) <= share*want) {
		t.Errorf("%s is %v, want %v within %v%%", name, got, want, 100*share)
	}
}

func TestBenchmark(t *testing.T) {
	if r := solve(t, "benchmark"); r.Best.Value > 1e-8 {
		t.Errorf("the best value is %v", r.Best.Value)
	}
}

func TestEmbedded(t *testing.T) {
	dir := t.TempDir()
	simulator := exec.Command(filepath.Join(dir, "embedded"))
	simulator.Dir = dir
	atolltest.StartCommand(t, exec.Command("go", "build", "-o", simulator.Path, "./embedded")).Expect(0)
	atolltest.Coordinator(t, dir)
	atolltest.StartCommand(t, simulator)
	r := finished(t, atolltest.Run(t, dir, "submit", jobFile("embedded"), "--wait", "--json"))

	const speed, gravity, height = 13, 9.81, 2.2
	landing := math.Sqrt(speed*speed + 2*gravity*height)
	near(t, r, "value", speed*landing/gravity, 1e-6)
	near(t, r, "angle", math.Atan(speed/landing)*180/math.Pi, 1e-3)
}

func TestDakota(t *testing.T) {
	r, radius := solve(t, "dakota"), math.Cbrt(330/(2*math.Pi))
	near(t, r, "value", 6*math.Pi*radius*radius, 1e-4)
	near(t, r, "radius", radius, 1e-2)
}

func TestNomad(t *testing.T) {
	r := solve(t, "nomad")
	near(t, r, "wires", 8, 0)
	near(t, r, "diameter", math.Sqrt(2.5), 1e-4)
}
