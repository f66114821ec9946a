//go:build unix

package simulator

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
	"github.com/atoll-opt/atoll/worker"
)

// model returns a Config with a file of every kind, in a folder of its own.
func model(t *testing.T) *Config {
	c := script(t, Once, "cat deck")
	c.Templates, c.Files, c.JobFile = []string{"deck"}, []string{"lib"}, filepath.Join(c.JobDir, "lib/job.yaml")
	c.Outputs = map[string]Output{"value": {Misfit: "mae", Column: "y", Key: "t", Observations: "observed"}}
	for name, content := range map[string]string{
		"deck": "t,y\n1,{{x}}\n", "observed": "t,y\n1,0\n", "lib/job.yaml": "", "lib/solver": "\x00\n",
		"lib/steel": strings.Repeat("a\n", 50_000), "lib/wide": "\xff\xfea\x00\n\x00",
	} {
		write(t, c, name, content)
	}
	return c
}

func submitted(t *testing.T, c *Config) *atollv1.Problem {
	d, err := c.Describe()
	must(t, err)
	p := problemOf(c)
	p.Objective = &atollv1.Objective{Digests: d.Digests, Files: d.Files}
	return p
}

func TestWorkerWithAnotherModelRefuses(t *testing.T) {
	job := submitted(t, model(t))
	for want, change := range map[string]func(*Config){
		"deck differs":      func(c *Config) { write(t, c, "deck", "t,y\n1,-{{x}}\n") },
		"observed differs":  func(c *Config) { write(t, c, "observed", "t,y\n1,1\n") },
		"lib/steel differs": func(c *Config) { write(t, c, "lib/steel", "\x00") },
		"lib/wide differs":  func(c *Config) { write(t, c, "lib/wide", "\xff\xfeb\x00\n\x00") },
		"lib/new is not in": func(c *Config) { write(t, c, "lib/new", "") },
		"lib/steel of the":  func(c *Config) { c.Files = nil },
		"objective.outputs is n": func(c *Config) {
			c.Outputs = map[string]Output{"value": {Misfit: "sse", Column: "y", Key: "t", Observations: "observed"}}
		},
	} {
		c := model(t)
		change(c)
		if _, err := c.Objective(nil).Open(job); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	c := model(t)
	write(t, c, "deck", "older")
	job.Objective.Files = nil // as the first release stored it
	if _, err := c.Objective(nil).Open(job); err == nil || !strings.Contains(err.Error(), "objective.templates") {
		t.Errorf("got %v", err)
	}
}

func TestWorkerWithTheSameModelServes(t *testing.T) {
	job, c := submitted(t, model(t)), model(t)
	for _, name := range []string{"deck", "observed", "lib/steel"} {
		write(t, c, name, string(withCRLF([]byte(readFile(t, c.JobDir, name)))))
	}
	write(t, c, "lib/wide", "\xff\xfea\x00\r\x00\n\x00")
	write(t, c, "lib/job.yaml", "another budget")
	write(t, c, "lib/state/atoll.db", "")
	startProblem(t, c, job).noted()

	write(t, c, "lib/solver", "\x00\r\n")
	c.Command[0] = "/bin/sh"
	j := startProblem(t, c, job)
	j.gives(at(3), 3)
	j.noted("lib/solver differs", "objective.command")
}

func TestFileEditedWhileTheJobRuns(t *testing.T) {
	c := model(t)
	j := start(t, c)
	refuses := func(want string) {
		t.Helper()
		_, err := j.evaluate(t.Context(), 1)
		if refusal, ok := errors.AsType[*worker.Refusal](err); !ok || !strings.Contains(refusal.Cause, want) {
			t.Errorf("got %#v, want %s", err, want)
		}
	}
	write(t, c, "deck", "was read at the start")
	write(t, c, "lib/steel", readFile(t, c.JobDir, "lib/steel"))
	write(t, c, "lib/solver", "\x00rebuilt")
	j.gives(at(3), 3)
	j.noted("lib/solver changed")
	steel := write(t, c, "lib/steel", "b")
	refuses("lib/steel was edited")
	must(t, os.Remove(steel))
	refuses("lib/steel was removed")
}

func TestManyFilesShareAHash(t *testing.T) {
	hashes := func(last string) (all []*atollv1.FileHash) {
		for i := range 3 * maxHashes {
			all = append(all, &atollv1.FileHash{Path: fmt.Sprint(i)})
		}
		return condense(append(all, &atollv1.FileHash{Path: "last", Hash: last}))
	}
	if texts, _ := differingFiles(hashes("a"), hashes("b")); len(hashes("a")) != maxHashes+1 || len(texts) != 1 {
		t.Errorf("%d hashes, and the differences %q", len(hashes("a")), texts)
	}
}
