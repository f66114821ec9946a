//go:build unix

package e2e

import (
	"strings"
	"testing"
)

func TestAResumeFillsTheSlotsOfARunningJob(t *testing.T) {
	p := newProject(t)
	p.writeJob(0, "concurrency: 1\nstop: {evaluations: 100}")
	p.hold(1)
	coordinator := p.coordinator()
	p.worker("--slots", "3")
	p.run("submit", "job.yaml")
	p.awaitStarts(1)
	p.run("resume", "job", "--concurrency", "slots")
	p.awaitStarts(3)
	p.release()
	p.awaitStarts(10)
	p.hold(30)
	coordinator.Kill()
	p.coordinator()
	p.release()
	ended := p.start("watch", "job").Expect(0)
	if wantText(t, ended.Stdout(), "100 evaluations", "cannot be repeated exactly, as its concurrency changed"); strings.Contains(ended.Stderr(), "note:") {
		t.Errorf("the replay was not exact: %s", ended.Stderr())
	}
}

func TestTheSummarySaysHowToRepeatARunThatFollowedItsSlots(t *testing.T) {
	p := newProject(t)
	p.write("job.yaml", "name: job\nobjective: {builtin: rastrigin, dimension: 3}\nconcurrency: slots\nstop: {evaluations: 200}")
	_, advice, _ := strings.Cut(p.run("run", "job.yaml", "--slots", "5"), "To repeat this run, add `")
	flags, _, _ := strings.Cut(advice, "`")
	want := p.evaluations()
	p.run(append([]string{"run", "job.yaml", "--slots", "2"}, strings.Fields(flags)...)...)
	wantText(t, flags, "--concurrency 5")
	wantSameRows(t, p.evaluations(), want)
	for _, flag := range []string{"--concurrency=0", "--concurrency=many", "--concurrency=100001", "--seed=-1", "--evaluations=0", "--evaluations=-5"} {
		p.start("run", "job.yaml", flag).Expect(2)
	}
}
