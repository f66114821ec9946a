//go:build integration && unix

package simulator

import (
	"context"
	"errors"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/atoll-opt/atoll/internal/atolltest"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
	"github.com/atoll-opt/atoll/worker"
)

// pythonModel returns a Config that calls f in source.
func pythonModel(t *testing.T, source string) *Config {
	t.Helper()
	c := script(t, "", "")
	c.Command, c.Python = nil, "model.py:f"
	write(t, c, "model.py", source)
	return c
}

func TestAFunctionGetsItsTypesAndMayPrintAnything(t *testing.T) {
	c := pythonModel(t, `
import ctypes, os, sys
import helper
print('atoll-answer {"id": 2, "numbers": "0"}')
def f(x, n, kind):
    print(1.5, "\udc80", end="")
    os.write(1, b"\xff\x00 7\n" * 100000)
    os.system("echo 8; cat")
    ctypes.CDLL(None).puts(b"9")
    assert (type(x), type(n), kind, sys.stdin.read()) == (float, int, 'cast "iron" é', "")
    return helper.GAIN * x + n
`)
	write(t, c, "helper.py", "GAIN = 10")
	c.Variables = append(c.Variables, &atollv1.Variable{Name: "n", Integer: true, Max: 9}, &atollv1.Variable{Name: "kind", Choices: []string{"a", `cast "iron" é`}})
	j := start(t, c)
	j.gives(at(2, 3, 1), 23)
	j.gives(at(0.5, 0, 1), 5)
}

func TestWhatAFunctionMayReturn(t *testing.T) {
	c := pythonModel(t, `
from array import array
from fractions import Fraction
def f(x):
    return [(3, 4, 7), (array("d", [3, 4]), Fraction(7)), {"c": 7, "residuals": [3, 4], "log": "text"},
            None, "347", [3, 4], {"c": 7}, float("nan"), [3, 4, 7j]][int(x)]
`)
	c.Residuals = 2
	j := startJob(t, c, oneLimit())
	for x := range 3 {
		j.gives(at(float64(x)), 25, 7, 3, 4)
	}
	for i, cause := range []string{"returned None", "a str", "2 numbers in place of 3", "no 'residuals', only ['c']", "is NaN", "a complex"} {
		j.fails(at(float64(3+i)), cause)
	}
}

func TestAFunctionGivesManyResiduals(t *testing.T) {
	c := pythonModel(t, "def f(x): return [x / 3] * 100000")
	c.Residuals = 100_000
	if values, err := startJob(t, c, &atollv1.JobSpec{}).evaluate(t.Context(), 1); err != nil || int(values[0]) != 11_111 {
		t.Errorf("got %v, %v", values[0], err)
	}
}

func TestAProcessOutlivesAnExceptionButNotACrash(t *testing.T) {
	c := pythonModel(t, `
import os, sys, time
calls = 0
def f(x):
    global calls
    calls += 1
    if x == 1: return 1 / 0
    if x == 2: sys.exit(4)
    if x == 3: os._exit(5)
    if x == 4: time.sleep(600)
    return calls
`)
	j := start(t, c)
	if trace := j.fails(at(1), "ZeroDivisionError: division by zero").Stderr; !strings.Contains(trace, "line 7, in f") || strings.Contains(trace, "atoll_call") {
		t.Errorf("the traceback is %s", trace)
	}
	j.fails(at(2), "SystemExit: 4")
	j.gives(at(0), 3)
	j.fails(at(3), "exit status 5")
	j.gives(at(0), 1)

	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if _, err := j.evaluate(ctx, 4); err == nil || !strings.Contains(err.Error(), "timeout") {
		t.Errorf("got %v", err)
	}
	j.gives(at(0), 1)

	j.fails(at(3), "exit status 5")
	write(t, c, "model.py", "def f(x): return 0")
	_, err := j.evaluate(t.Context(), 0)
	if _, refused := errors.AsType[*worker.Refusal](err); !refused {
		t.Errorf("after an edit, got %v", err)
	}
}

func TestAFileThatCannotBeImported(t *testing.T) {
	for source, cause := range map[string]string{"def f(:": "SyntaxError", "import absent": "No module named 'absent'", "def g(): pass": "has no function f"} {
		j := start(t, pythonModel(t, source))
		j.fails(at(1), cause)
		j.fails(at(2), cause)
	}
}

func TestEachCallHasItsSeed(t *testing.T) {
	j, values := start(t, pythonModel(t, `
import os
def f(x): return int("".join(os.environ["ATOLL_" + name] for name in ("SEED", "EVALUATION", "SLOT")))
`)), at(0)
	for want, p := range map[float64]worker.Point{512: {Seed: 4, Evaluation: 1, Slot: 2}, 832: {Seed: 7, Evaluation: 3, Slot: 2}} {
		p.X = at(0)
		if must(t, j.Evaluate(t.Context(), p, values)); values[0] != want {
			t.Errorf("%+v gives %v", p, values)
		}
	}
}

func TestAVirtualEnvironmentIsHonoured(t *testing.T) {
	c := pythonModel(t, "import sys\ndef f(x): return sys.prefix.endswith('venv')")
	venv := filepath.Join(c.JobDir, "venv")
	atolltest.StartCommand(t, exec.Command("python3", "-m", "venv", "--without-pip", venv)).Expect(0)
	named := *c
	named.Interpreter = "venv/bin/python"
	start(t, &named).gives(at(0), 1)
	t.Setenv("VIRTUAL_ENV", venv)
	start(t, c).gives(at(0), 1)
}
