//go:build integration

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

func TestInitDraftsAJobFromASignature(t *testing.T) {
	dir := t.TempDir()
	atolltest.Write(t, dir, "helper.py", "")
	atolltest.Write(t, dir, "gain.txt", "2")
	model := atolltest.Write(t, dir, "my model.py", `
from __future__ import annotations
from typing import Annotated, Literal, Optional
import helper
print("importing")
GAIN = float(open("gain.txt").read())

def simulate(x, k: Annotated[float, (0, 5)], kind: Literal["no", "cast, iron", "1"], r: Literal[220, 100] = 220,
             rate=0.003, n=8, offset: float = -2, on: bool = False, seed: int = 0, log: Optional[str] = None, **rest):
    assert type(r) is type(n) is int and type(offset) is float and seed == 0
    return {"cost": GAIN / x + k, "steps": n}
`)
	atolltest.Run(t, dir, "init", "my model.py:simulate")
	job, _ := os.ReadFile(filepath.Join(dir, "job.yaml"))
	for _, want := range []string{
		"files: [gain.txt, helper.py]", "outputs: {steps: {}}", "goal: {cost: minimize}",
		"{name: x, min: -10, max: 10, start: 1}  # a guessed range", "{name: k, min: 0, max: 5}\n", `choices: [no, "cast, iron", "1"]`,
		"type: int, values: [100, 220], start: 220", "min: 0.0003, max: 0.03, scale: log, start: 0.003", "{name: n, type: int, min: 1, max: 16, start: 8}",
		"min: -20.0, max: -0.2, start: -2", "# seed keeps its default", "# log keeps its default",
	} {
		if !strings.Contains(string(job), want) {
			t.Errorf("no %q in:\n%s", want, job)
		}
	}
	if shown := atolltest.Run(t, dir, "check", "job.yaml"); !strings.Contains(shown, "cost = 4.5\n  steps = 8\n") {
		t.Errorf("check shows:\n%s", shown)
	}

	atolltest.Run(t, dir, "run", "job.yaml")
	atolltest.Write(t, dir, filepath.Base(model), "def simulate(**x): return {'cost': 0, 'steps': 0}")
	if said := atolltest.Start(t, dir, "run", "job.yaml", "--resume").Expect(2).Stderr(); !strings.Contains(said, `"my model.py" changed`) {
		t.Errorf("a resume after an edit says: %s", said)
	}
}

func TestInitSaysWhatIsWrongWithAFunction(t *testing.T) {
	for source, want := range map[string]string{
		"def g(x): pass": "has no function f", "def f(x: list): pass": "the parameter x needs a default",
		"def f(): pass": "has no parameter", "1 / 0": "ZeroDivisionError",
	} {
		dir := t.TempDir()
		atolltest.Write(t, dir, "m.py", source)
		said := atolltest.Start(t, dir, "init", "m.py:f").Expect(2).Stderr()
		if left, _ := os.ReadDir(dir); !strings.Contains(said, want) || len(left) != 1 {
			t.Errorf("%s leaves %v, and init says: %s", source, left, said)
		}
	}
}
