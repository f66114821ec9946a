//go:build unix

package simulator

import (
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
	"github.com/atoll-opt/atoll/worker"
)

func (j job) inSlot(slot int) float64 {
	j.t.Helper()
	values := make([]float64, j.width)
	must(j.t, j.Evaluate(j.t.Context(), worker.Point{X: at(1), Slot: slot}, values))
	return values[0]
}

func TestASlotKeepsOneProcessOverAllJobs(t *testing.T) {
	const givesItsID = "while read x; do echo $$; done"
	alive := func(id float64) bool { return syscall.Kill(int(id), 0) == nil }
	a, b := start(t, script(t, Stream, givesItsID)), start(t, script(t, Stream, givesItsID))
	first, second := a.inSlot(0), a.inSlot(1)
	other := b.inSlot(0)
	if alive(first) || a.inSlot(1) != second || b.inSlot(0) != other {
		t.Error("the second job must end the process of its own slot, and no other")
	}
	start(t, script(t, Once, "echo 1")).inSlot(0)
	if alive(other) || !alive(second) {
		t.Error("a program that runs once takes its slot too")
	}
}

func TestAJobWithSeatsKeepsNoIdleProcess(t *testing.T) {
	c := script(t, Stream, "while read x; do echo $$; done")
	p := problemOf(c)
	p.Objective = &atollv1.Objective{Seats: 1}
	if id := startProblem(t, c, p).inSlot(0); syscall.Kill(int(id), 0) == nil {
		t.Error("the process still holds its licence")
	}
}

func TestSlotsShareOutTheWorkersGPUs(t *testing.T) {
	t.Setenv("CUDA_VISIBLE_DEVICES", "2,3")
	c := script(t, Once, "echo $CUDA_VISIBLE_DEVICES")
	c.Env = map[string]string{"CUDA_VISIBLE_DEVICES": "{{gpu}}"}
	j := start(t, c)
	if got := at(j.inSlot(0), j.inSlot(1), j.inSlot(2)); !slices.Equal(got, at(2, 3, 2)) {
		t.Errorf("the slots got %v", got)
	}
	j.noted()
	c.Env["CUDA_VISIBLE_DEVICES"] = "{{slot}}"
	start(t, c).noted("env replaces the worker's own CUDA_VISIBLE_DEVICES=2,3")
}

func TestAMountedConfigMapHasOnlyItsOwnFiles(t *testing.T) {
	const stamp = "..2026_01_05_10_00_00.111"
	for _, files := range []string{"*", "."} {
		c := script(t, Once, "sh model.sh")
		c.Files = []string{files}
		write(t, c, stamp+"/model.sh", "echo 4")
		must(t, os.Symlink(stamp, filepath.Join(c.JobDir, "..data")))
		must(t, os.Symlink("..data/model.sh", filepath.Join(c.JobDir, "model.sh")))
		d, err := c.Describe()
		if err != nil || len(d.Files) != 1 || d.Files[0].Path != "model.sh" {
			t.Fatalf("%s gives %v, %v", files, d, err)
		}
		start(t, c).gives(at(1), 4)
	}
}
