package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/schema"
)

func runInit(args ...string) error {
	cmd := initCommand()
	cmd.SetArgs(append([]string{}, args...))
	cmd.SetOut(io.Discard)
	cmd.SetErr(io.Discard)
	return cmd.Execute()
}

func TestInitWritesAJobThatNeedsNoOtherFile(t *testing.T) {
	t.Chdir(t.TempDir())
	for path, args := range map[string][]string{
		"job.yaml": nil, "wing.yaml": {"wing"}, "new/job.yaml": {"new/"}, "étude 2/a.yml": {"étude 2/a.yml", "--schema"},
	} {
		if err := runInit(args...); err != nil {
			t.Fatal(err)
		}
		if f, err := jobfile.Load(path); err != nil || f.Simulator != nil {
			t.Errorf("%s: %v, %v", path, f, err)
		}
	}
	if got, err := os.ReadFile(filepath.Join("étude 2", schemaFileName)); string(got) != schema.Job() {
		t.Errorf("the schema was not written: %v", err)
	}
}

func TestInitNeverOverwrites(t *testing.T) {
	for name, args := range map[string][]string{"job.yaml": nil, schemaFileName: {"--schema"}} {
		t.Chdir(t.TempDir())
		if err := os.WriteFile(name, []byte("mine"), 0o600); err != nil {
			t.Fatal(err)
		}
		err := runInit(args...)
		if got, _ := os.ReadFile(name); string(got) != "mine" || err == nil || !strings.Contains(err.Error(), "already exists") {
			t.Errorf("%s holds %q after %v", name, got, err)
		}
	}
}

func TestInitsCommentedKeysAreValid(t *testing.T) {
	t.Chdir(t.TempDir())
	job := regexp.MustCompile(`(?m)^  (builtin|shift):.*\n`).ReplaceAllString(starterJob, "")
	job = regexp.MustCompile(`(?m)^( *)# ( *(?:[a-z]+:|- \{))`).ReplaceAllString(job, "$1$2")
	for name, content := range map[string]string{"job.yaml": job, "simulate.py": "", "input.txt": "{{resistance}} {{stages}} {{material}}"} {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	f, err := jobfile.Load("job.yaml")
	if err != nil || len(f.Simulator.Outputs) != 2 || len(f.Spec.GetVariables()) != 5 {
		t.Errorf("got %v, %v", f, err)
	}
}

func TestInitRefersToAPESTProject(t *testing.T) {
	control, err := filepath.Abs(filepath.Join("..", "..", "examples", "pest", "pumping.pst"))
	t.Chdir(t.TempDir())
	if err := errors.Join(err, runInit(control, "a study/")); err != nil {
		t.Fatal(err)
	}
	direct, _ := jobfile.Load(control)
	f, err := jobfile.Load(filepath.Join("a study", "job.yaml"))
	if err != nil || f.Spec.GetStop().GetEvaluations() != 250 || !proto.Equal(f.Spec.GetObjective(), direct.Spec.GetObjective()) {
		t.Errorf("got %v, %v", f, err)
	}
}
