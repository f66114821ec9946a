//go:build integration

package examples

import (
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

func TestFlywheel(t *testing.T) {
	r := solve(t, "flywheel")
	near(t, r, "value", 6, 0.05)
	if stress := r.Best.Constraints["overspeed"]; stress < 235 || stress > 250 {
		t.Errorf("the von Mises stress is %v, want it just under its limit of 250", stress)
	}
}

func TestFlywheelCanBeSent(t *testing.T) {
	dir := t.TempDir()
	atolltest.Coordinator(t, dir)
	atolltest.Start(t, dir, "worker", "--accept-jobs", "--slots", "1").Await("joined")
	r := finished(t, atolltest.Run(t, dir, "submit", jobFile("flywheel"), "--send", "--evaluations", "1", "--wait", "--json"))

	// The bore of a disc without holes has (3 + ν)/4 · ρω² · (R² + r² · (1 − ν)/(3 + ν)), and the first holes are small.
	const bore = 3.3 / 4 * 7.85e-9 * 1.44e6 * (150*150 + 20*20*0.7/3.3)
	if stress := r.Best.Constraints["overspeed"]; stress < 0.9*bore || stress > 1.1*bore {
		t.Errorf("the von Mises stress is %v, want about %v", stress, bore)
	}
}
