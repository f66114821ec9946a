//go:build integration

package examples

import (
	"math"
	"os"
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
