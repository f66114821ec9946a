//go:build integration

package examples

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

func TestLowpass(t *testing.T) {
	alone, c1 := solve(t, "lowpass"), math.Sqrt2/(2*math.Pi*1e3*10e3)
	near(t, alone, "c1", c1, 1e-3)
	near(t, alone, "c2", c1/2, 1e-3)

	dir := t.TempDir()
	atolltest.Coordinator(t, dir)
	for range 3 {
		atolltest.Start(t, dir, "worker", jobFile("lowpass"), "--slots", "1").Await("joined")
	}
	atolltest.SameAnswer(t, finished(t, atolltest.Run(t, dir, "submit", jobFile("lowpass"), "--wait", "--json")), alone)
}

func TestCalibration(t *testing.T) {
	t.Setenv("PATH", "/usr/bin:"+os.Getenv("PATH")) // a version manager's python3 starts ten times slower
	r := solve(t, "calibration")
	near(t, r, "beta", 0.42, 1e-3)
	near(t, r, "gamma", 0.15, 1e-3)
}

func TestStream(t *testing.T) {
	r := solve(t, "stream")
	for _, name := range []string{"x", "y", "z"} {
		near(t, r, name, 1, 1e-4)
	}
}

func TestPython(t *testing.T) {
	dir := t.TempDir()
	atolltest.Run(t, dir, "init", filepath.Join(atolltest.Root(), "examples", "python", "model.py:simulate"))
	r := finished(t, atolltest.Run(t, dir, "run", "job.yaml", "--json"))
	near(t, r, "angle", 41.2, 1e-2)
	near(t, r, "value", 35.477, 1e-4)
	if r.Best.X["surface"] != "dimpled" {
		t.Errorf("the best point is %v", r.Best.X)
	}
}

func TestRunoff(t *testing.T) {
	t.Setenv("PATH", "/usr/bin:"+os.Getenv("PATH"))
	r := solve(t, "runoff")
	for name, truth := range map[string]float64{"capacity": 120, "share": 0.6, "fast": 2.5, "slow": 40, "porosity": 0.08} {
		near(t, r, name, truth, 0.1)
	}
}

func TestBeam(t *testing.T) { near(t, solve(t, "beam"), "value", 34.749, 1e-2) }

func TestPEST(t *testing.T) {
	const budget = "125" // 25·(D + 1)
	project := t.TempDir()
	if err := os.CopyFS(project, os.DirFS("pest")); err != nil {
		t.Fatal(err)
	}
	control := filepath.Join(project, "pumping.pst")
	atolltest.StartCommand(t, exec.Command("gfortran", "-o", filepath.Join(project, "drawdown"), filepath.Join(project, "drawdown.f90"))).Expect(0)
	atolltest.Run(t, project, "check", control)
	alone := finished(t, atolltest.Run(t, project, "run", control, "--evaluations", budget, "--seed", "1", "--json"))
	for name, truth := range map[string]float64{"tx": 350, "ty": 87.5, "storage": 2e-4, "fault": 420, "trend": 1.2} {
		near(t, alone, name, truth, 1e-2)
	}

	for _, way := range [][2][]string{{{control}, nil}, {{"--accept-jobs"}, {"--send"}}} {
		dir := t.TempDir()
		atolltest.Coordinator(t, dir)
		for range 2 {
			atolltest.Start(t, dir, append([]string{"worker", "--slots", "1"}, way[0]...)...).Await("joined")
		}
		submit := append([]string{"submit", control, "--evaluations", budget, "--seed", "1", "--wait", "--json"}, way[1]...)
		atolltest.SameAnswer(t, finished(t, atolltest.Run(t, dir, submit...)), alone)
	}
}
