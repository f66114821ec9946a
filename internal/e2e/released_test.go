//go:build unix

package e2e

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

// Each folder of testdata holds a store of one schema version, and what the release
// that wrote it printed of it. They never change: every later release must open them whole.
func TestStoresOfEveryReleasedVersionOpenAndResume(t *testing.T) {
	versions, _ := filepath.Glob("testdata/v*")
	if len(versions) == 0 {
		t.Fatal("no stored fixtures")
	}
	for _, version := range versions {
		t.Run(filepath.Base(version), func(t *testing.T) {
			p := newProject(t)
			stored := func(name string) string {
				content, err := os.ReadFile(filepath.Join(version, name))
				if err != nil {
					t.Fatal(err)
				}
				return string(content)
			}
			p.write(".atoll/atoll.db", stored("atoll.db"))
			wantJSONLines(t, p.run("jobs", "--json"), stored("jobs.json"))

			p.coordinator()
			p.start("worker")
			for _, job := range []string{"extended", "warm"} {
				if got := p.result("watch", job); got.Evaluations != 100 {
					t.Errorf("%s resumed to %+v", job, got)
				}
			}
			for _, job := range []string{"mixed", "extended", "warm"} {
				wantJSONLines(t, p.run("export", job, "--format", "jsonl"), stored(job+".jsonl"))
			}
			p.write("job.yaml", "objective: {builtin: sphere, dimension: 3, shift: 0.4}\nalgorithm: ide\nstop: {evaluations: 100}\nseed: 2")
			atolltest.SameAnswer(t, p.result("status", "extended"), p.result("submit", "job.yaml", "--wait"))
		})
	}
}

// wantJSONLines checks that got begins with the lines of want. It may have more fields.
func wantJSONLines(t *testing.T, got, want string) {
	t.Helper()
	gotLines := json.NewDecoder(strings.NewReader(got))
	for line := range strings.Lines(want) {
		var gotValue, wantValue any
		if err := errors.Join(gotLines.Decode(&gotValue), json.Unmarshal([]byte(line), &wantValue)); err != nil || !holds(gotValue, wantValue) {
			t.Fatalf("got %v (%v), want %s", gotValue, err, line)
		}
	}
}

func holds(got, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		fields, _ := got.(map[string]any)
		for name, value := range want {
			if !holds(fields[name], value) {
				return false
			}
		}
		return true
	case []any:
		items, _ := got.([]any)
		return slices.EqualFunc(items, want, holds)
	}
	return got == want
}
