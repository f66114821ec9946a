//go:build integration

package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// smallDisk mounts a disk of this size as the state folder.
func (p project) smallDisk(size string) {
	dir := filepath.Join(p.dir, ".atoll")
	if err := os.Mkdir(dir, 0o700); err != nil {
		p.t.Fatal(err)
	}
	if err := syscall.Mount("tmpfs", dir, "tmpfs", 0, "size="+size); err != nil {
		p.t.Skip("cannot mount a disk:", err)
	}
	p.t.Cleanup(func() { _ = syscall.Unmount(dir, syscall.MNT_DETACH) })
}

func TestNoFinishedRunIsLostWhenTheDiskFills(t *testing.T) {
	p := newProject(t)
	p.smallDisk("4m")
	p.write("sim", `#!/bin/sh
[ $ATOLL_EVALUATION = 6 ] && [ ! -e $2/filled ] && touch $2/filled && cat /dev/zero > $2/.atoll/fill
sleep 0.2; echo $1; echo $ATOLL_EVALUATION >> $2/finished
`)
	p.write("job.yaml", "objective: {command: [./sim, '{{a}}', '{{job_dir}}'], cache: false}\nvariables: [{name: a, min: 0, max: 1}]\nconcurrency: 2\nconfirm: false\nstop: {evaluations: 16}")
	wantText(t, p.start("run", "job.yaml", "--slots", "2").Expect(1).Stderr(), "the disk is full")
	p.remove(".atoll/fill")
	p.run("run", "job.yaml", "--slots", "2", "--resume")
	if finished := strings.Fields(p.read("finished")); len(finished) != 16 {
		t.Errorf("these evaluations finished: %v", finished)
	}
}

func TestFilesThatWouldFillTheDiskAreRefusedButARecordStopsNoJob(t *testing.T) {
	p := newProject(t)
	p.smallDisk("8m")
	p.writeStudy(2)
	p.write("study/data/mesh", strings.Repeat("x", 7_500_000))
	p.coordinator()
	refusal := p.start("submit", "study/job.yaml", "--send").Expect(1).Stderr()
	if wantText(t, refusal, "can spare only"); strings.Contains(refusal, "Sending") {
		t.Errorf("the upload began:\n%s", refusal)
	}
	p.start("worker", "study/job.yaml")
	wantText(t, p.start("submit", "study/job.yaml", "--wait").Expect(0).Stderr(), "no record of the job's files is kept")
}
