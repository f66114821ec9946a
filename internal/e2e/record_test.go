//go:build unix

package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

func (p project) read(name string) string {
	p.t.Helper()
	content, err := os.ReadFile(filepath.Join(p.dir, name))
	if err != nil {
		p.t.Fatal(err)
	}
	return string(content)
}

func (p project) wantAbsent(name string) {
	p.t.Helper()
	if _, err := os.Stat(filepath.Join(p.dir, name)); err == nil {
		p.t.Errorf("%s exists", name)
	}
}

func TestARecordRepeatsItsRunAfterTheOriginalsWereEdited(t *testing.T) {
	const job = `objective: {command: [awk, -f, deck.awk, '{{job_dir}}/../data/level'], templates: [deck.awk]}
variables: [{name: x, min: 0, max: 10}]
stop: {evaluations: 5}
`
	p := newProject(t)
	p.write("study/deck.awk", "{ print ({{x}} - $1) ^ 2 }\n")
	p.write("data/level", "3\n")
	p.write("study/rows.csv", "x\n1\n9\n")
	p.write("study/warm.csv", "x\n2.5\n")
	p.write("study/first.yaml", job+"warm_start: warm.csv\n")
	p.write("study/second.yaml", job+"warm_start: {job: first}\nstudy: [{points: rows.csv}, optimize]\n")
	results := map[string]atolltest.Result{}
	for _, name := range []string{"first", "second"} {
		results[name] = p.result("run", "study/"+name+".yaml", "--evaluations", "9", "--concurrency", "2")
	}
	p.remove("study")
	p.write("data/level", "5\n")

	for name, want := range results {
		jobFile := strings.TrimSpace(p.run("export", name, "--record", name))
		atolltest.SameAnswer(t, p.result("run", jobFile, "--state", name+"/state"), want)
		wantText(t, p.read(name+"/study/atoll-record.json"), `"release": "`+strings.Fields(p.run("--version"))[2], `"path": "data/level"`)
		if got := p.read(name + "/study/atoll-results.csv"); got != p.run("export", name) {
			t.Errorf("the results are:\n%s", got)
		}
	}
	p.run("export", "first", "--best", "best")
	wantText(t, p.read("best/deck.awk"), " - $1) ^ 2")
	wantText(t, p.start("export", "first", "--record", "first").Expect(2).Stderr(), "new or empty")
	p.write("first/study/first.yaml", job)
	if edited := p.result("run", "first/study/first.yaml"); edited.Evaluations != 5 {
		t.Errorf("an edited job file ran %d evaluations", edited.Evaluations)
	}
}

func TestARecordHasOnlyTheHashOfALargeFileUnlessItWasSent(t *testing.T) {
	p := newProject(t)
	p.writeStudy(2)
	p.write("study/data/mesh", strings.Repeat("x", 10_000_001))
	p.coordinator()
	own, sent := p.result("submit", "study/job.yaml"), p.result("submit", "study/job.yaml", "--send")
	wantText(t, p.start("export", own.Job, "--record", "own").Expect(0).Stderr(), `has their hashes: "data/mesh"`, `left out: "data/admin.token"`)
	p.wantAbsent("own/data/mesh")
	p.wantAbsent("own/data/admin.token")
	p.run("export", sent.Job, "--record", "sent")
	if p.read("sent/data/mesh") != p.read("study/data/mesh") {
		t.Error("the sent file differs")
	}

	p.start("worker", "study/job.yaml") // which takes no sent jobs
	p.run("watch", own.Job)
	p.run("export", own.Job, "--best", "best")
	if deck := p.read("best/deck.inp"); deck != "2\n" {
		t.Errorf("got %q", deck)
	}
}

func TestAJobRunsThoughNoRecordCanBeKept(t *testing.T) {
	p := newProject(t)
	p.writeStudy(2)
	p.write("blocked/sent-files", "no folder")
	wantText(t, p.start("run", "study/job.yaml", "--state", "blocked").Expect(0).Stderr(), "no record of the job's files is kept")
	wantText(t, p.start("export", "job", "--state", "blocked", "--best", "best").Expect(2).Stderr(), "--job FILE")
	wantText(t, p.start("export", "job", "--state", "blocked", "--record", "copy").Expect(2).Stderr(), "has no record")
	p.coordinator("--insecure")
	wantText(t, p.start("submit", "study/job.yaml").Expect(0).Stderr(), "no record of the job's files is kept", "--insecure")
}

func TestRunResumesASentJobFromItsOwnFiles(t *testing.T) {
	p := newProject(t)
	p.writeStudy(3)
	coordinator := p.coordinator()
	sent := p.result("submit", "study/job.yaml", "--send")
	coordinator.Kill()
	if got := p.result("run", "study/job.yaml", "--resume"); got.Job != sent.Job || got.Best.X["a"] != 3.0 {
		t.Errorf("got %+v", got)
	}
	p.write("study/solve", "#!/bin/sh\necho 1\n")
	wantText(t, p.start("run", "study/job.yaml", "--resume").Expect(2).Stderr(), `file "solve" changed`)
}

func TestACleanedScratchFolderCostsASentJobNothing(t *testing.T) {
	for name, removed := range map[string]string{"all": `"$here"/*`, "one file": `"$here"/level`} {
		t.Run(name, func(t *testing.T) {
			p := newProject(t)
			p.write("level", "3\n")
			p.write("sim", `#!/bin/sh
here=$(dirname "$0") mark=`+p.dir+`/cleaned
if [ "$1" = 3 ] && [ ! -e $mark ]; then touch $mark; rm -r `+removed+`; fi
echo $(( ($1 - $(cat "$2" || echo 0)) * ($1 - 3) + $(cat "$2" || echo 0) ))
`)
			p.write("job.yaml", `objective: {command: [./sim, '{{a}}', '{{job_dir}}/level']}
variables: [{name: a, min: 0, max: 5, type: int}]
stop: {evaluations: 6}`)
			p.coordinator()
			p.acceptor("--slots", "1")
			if got := p.result("submit", "job.yaml", "--send", "--wait"); got.Failed > 0 || got.Best.Value != 3 || got.Best.X["a"] != 3.0 {
				t.Errorf("got %+v", got)
			}
			p.read("cleaned")
		})
	}
}

func TestDotsBehindALinkMeanWhatTheyDoToTheShell(t *testing.T) {
	const rest = "\nvariables: [{name: a, min: 0, max: 1}]\nstop: {evaluations: 1}"
	p := newProject(t)
	p.write("project/data/level", "1\n")
	p.write("data/level", "999\n")
	p.write("project/study/listed.yaml", "objective: {command: [sh, -c, 'cat level # {{a}}'], files: [../data/level]}"+rest)
	p.write("project/study/named.yaml", "objective: {command: [sh, -c, 'cat {{job_dir}}/../data/level # {{a}}']}"+rest)
	p.write("inner.yaml", "objective: {command: [sh, -c, 'cat project/data/level # {{a}}'], files: [current/../data/level]}"+rest)
	if err := os.Symlink("project/study", filepath.Join(p.dir, "current")); err != nil {
		t.Fatal(err)
	}
	p.coordinator()
	p.acceptor()
	inside := atolltest.StartBinary(t, "/bin/sh", p.dir, "-c", `cd current && exec "$0" run listed.yaml --state ../state --json`, p.binary)
	for name, got := range map[string]atolltest.Result{
		"from within":     atolltest.Parse(t, inside.Expect(0).Stdout()),
		"listed and sent": p.result("submit", "current/listed.yaml", "--send", "--wait"),
		"named and sent":  p.result("submit", "current/named.yaml", "--send", "--wait"),
		"in the path":     p.result("run", "inner.yaml", "--state", "current/../state"),
	} {
		if got.Best.Value != 1 {
			t.Errorf("%s: got %v", name, got.Best.Value)
		}
	}
	p.wantAbsent("state")
	wantText(t, p.start("submit", "inner.yaml", "--send").Expect(2).Stderr(), "has .. after a link")
}
