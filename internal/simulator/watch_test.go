//go:build unix

package simulator

import (
	"errors"
	"os/exec"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/worker"
)

func (j job) postpones(x []float64, cause string) {
	j.t.Helper()
	_, err := j.evaluate(j.t.Context(), x...)
	if unavailable, ok := errors.AsType[*worker.Unavailable](err); !ok || !strings.Contains(unavailable.Cause, cause) {
		j.t.Errorf("%v gives %#v, want it handed back with %q", x, err, cause)
	}
}

func retrying(c *Config) *Config {
	c.RetryCodes, c.RetryPattern = []int{75}, "no licen[cs]e"
	return c
}

func TestFailOnStopsTheProgram(t *testing.T) {
	for _, line := range []string{`echo "residual = NaN"`, `printf 'residual = NaN\r' >&2`} {
		c := script(t, Once, line+"; sleep 600")
		c.FailOn = "NaN"
		start(t, c).fails(at(1), `fail_on matches the line "residual = NaN"`)
		start(t, retrying(c)).fails(at(1), `fail_on matches the line "residual = NaN"`)
	}
}

func TestRetryOnHandsBack(t *testing.T) {
	const status, line = "exit status 75, which is in retry_on", `retry_on matches the line "no licence"`
	const outcomes = `case $x in 1) exit 75;; 2) echo no licence; sleep 600;; 3) echo no licence >&2; echo nan;; 4) exit 76;; *) echo $x;; esac`
	for name, c := range map[string]*Config{
		"once":   script(t, Once, "x={{x}}; "+outcomes),
		"stream": script(t, Stream, "while read x; do "+outcomes+"; done"),
		"steps":  stepped(t, "true", "x={{x}}; "+outcomes, "true"),
	} {
		t.Run(name, func(t *testing.T) {
			j := start(t, retrying(c))
			j.gives(at(5), 5)
			j.postpones(at(1), status)
			j.postpones(at(2), line)
			j.postpones(at(3), line)
			j.fails(at(4), "exit status 76")
			j.gives(at(6), 6)
		})
	}

	c := retrying(script(t, Once, "echo ERROR; echo no licence; exit 1"))
	c.FailOn = "ERROR"
	start(t, c).postpones(at(1), line)
	start(t, retrying(script(t, Dakota, "exit 75"))).postpones(at(1), status)
	start(t, retrying(stepped(t, "exit 75", "true"))).postpones(at(1), "step 1 (sh): "+status)

	c.ExitCodes = []int{0, 75}
	if _, err := c.Describe(); err == nil || !strings.Contains(err.Error(), "75 is in both exit_codes and retry_on") {
		t.Errorf("got %v", err)
	}
}

func TestRetryOnSeesPythonExceptions(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip(err)
	}
	c := retrying(script(t, "", ""))
	c.Command, c.Python = nil, "model.py:f"
	write(t, c, "model.py", `import subprocess, sys
def f(x: float) -> float:
    if x == 1: raise OSError("no " + "licence")
    if x == 2: sys.exit(75)
    if x == 3: subprocess.run("exit 75", shell=True, check=True)
    return 1 / (x - 4)
`)
	j := start(t, c)
	j.postpones(at(1), "OSError: no licence")
	j.postpones(at(2), "exit status 75")
	j.postpones(at(3), "exit status 75")
	j.fails(at(4), "ZeroDivisionError")
	j.gives(at(5), 1)
}
