//go:build unix

package simulator

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// stepped returns a Config with a step for each line of shell.
func stepped(t *testing.T, lines ...string) *Config {
	t.Helper()
	c := script(t, Once, "")
	c.Command = nil
	for _, line := range lines {
		c.Steps = append(c.Steps, []string{"sh", "-c", line})
	}
	return c
}

func TestStepsShareAFolderAndAnOutput(t *testing.T) {
	c := stepped(t, `printf '#!/bin/sh\necho $(({{x}} * $1))' > built; chmod +x built; printf 'nodes 12'`)
	c.Steps, c.Require, c.Keep = append(c.Steps, []string{"./built", "{{x}}"}), "^nodes 12$", KeepAll
	start(t, c).gives(at(7), 49)
	if log := readFile(t, c.JobDir, "kept", "test-1a2b", "7", stdoutLog); log != "nodes 1249\n" {
		t.Errorf("the kept log is %q", log)
	}
	c.Outputs = map[string]Output{"value": {Pattern: `nodes (\S+)`}}
	start(t, c).gives(at(7), 12)
}

func TestFailingStepIsNamed(t *testing.T) {
	c := stepped(t, "echo meshing >&2", "echo singular >&2; exit {{x}}", "touch '{{job_dir}}/reached'; echo 1")
	if failure := start(t, c).fails(at(3), "step 2 (sh): exit status 3"); failure.Stderr != "singular\n" {
		t.Errorf("its standard error is %q", failure.Stderr)
	}
	trial, err := c.Try(t.Context(), at(3))
	must(t, err)
	if trial.Failure != "step 2 (sh): exit status 3" || !slices.Contains(trial.Args, "echo singular >&2; exit 3") ||
		!strings.Contains(trial.Inputs[0].Content, "meshing") || len(trial.Warnings) > 0 {
		t.Errorf("the trial is %+v", trial)
	}
	if _, err := os.Stat(filepath.Join(c.JobDir, "reached")); err == nil {
		t.Error("the step after the failure ran")
	}

	c = stepped(t, "true", "sleep 600")
	c.Timeout = 2 * time.Second
	start(t, c).fails(at(1), "timeout: no result within 2s, in step 2 (sh)")
	c.Steps[1] = []string{"no-such-solver"}
	start(t, c).fails(at(1), "step 2 (no-such-solver): cannot find the program")
}

func TestStepsAreRefusedByName(t *testing.T) {
	for want, change := range map[string]func(*Config){
		"steps does not go with command":         func(c *Config) { c.Command = []string{"sh"} },
		"steps does not go with protocol stream": func(c *Config) { c.Protocol = Stream },
		"steps does not go with protocol dakota": func(c *Config) { c.Protocol = Dakota },
		"steps does not go with python":          func(c *Config) { c.Protocol, c.Python = "", "m.py:f" },
		"step 2 needs a program":                 func(c *Config) { c.Steps[1] = []string{""} },
		"step 2: unknown name {{y}}":             func(c *Config) { c.Steps[1][2] = "echo {{y}}" },
	} {
		c := stepped(t, "true", "echo 1")
		change(c)
		if _, err := c.Describe(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
