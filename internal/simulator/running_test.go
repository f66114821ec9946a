//go:build unix

package simulator

import (
	"strings"
	"testing"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
	"github.com/atoll-opt/atoll/worker"
)

// printing returns a Config whose program runs before, gives x in its protocol's way, and runs after.
func printing(t *testing.T, protocol, before, after string) *Config {
	t.Helper()
	give := "echo {{x}}"
	if protocol == Dakota {
		give += " > results.out"
	}
	return script(t, protocol, before+"\n"+give+"\n"+after)
}

func TestSuccessIsWhatTheJobFileSays(t *testing.T) {
	for _, protocol := range []string{Once, Dakota, Nomad} {
		c := printing(t, protocol, "", "exit {{x}}")
		c.ExitCodes = []int{1, 3}
		j := start(t, c)
		j.gives(at(1), 1)
		j.gives(at(3), 3)
		j.fails(at(0), "exit status 0")
		j.fails(at(2), "exit status 2")
		j.noted()

		c = printing(t, protocol, `[ {{x}} = 1 ] && printf 'step 1\r\n*ERROR in step 2\r\n' >&2`, `[ {{x}} = 2 ] || printf 'finished\r\n' >&2`)
		c.FailOn, c.Require = `^\*ERROR`, "^finished$"
		j = start(t, c)
		j.fails(at(1), `fail_on matches the line "*ERROR in step 2"`)
		j.fails(at(2), "matches require")
		j.gives(at(3), 3)
	}
}

func TestFailOnSeesAllOfALongOutput(t *testing.T) {
	c := printing(t, Once, "head -c 300000 /dev/zero | tr '\\0' a; echo; echo ERROR; yes 1 | head -n 50000", "")
	c.FailOn = "ERROR"
	start(t, c).fails(at(1), "fail_on")
}

func TestATrialNamesExitCodesOnlyIfThatWouldHelp(t *testing.T) {
	for line, helps := range map[string]bool{"echo {{x}}; exit 1": true, "echo none {{x}}; exit 1": false, "echo ERROR; echo {{x}}; exit 1": false} {
		c := script(t, Once, line)
		c.FailOn = "ERROR"
		trial, err := c.Try(t.Context(), at(1))
		must(t, err)
		if trial.Failure == "" || strings.Contains(strings.Join(trial.Warnings, ""), "exit_codes: [0, 1]") != helps {
			t.Errorf("%s fails with %q and warns %q", line, trial.Failure, trial.Warnings)
		}
	}
}

func TestStdinAndEnvAreFilledIn(t *testing.T) {
	t.Setenv("GAIN", "inherited")
	c := script(t, Once, `read k; echo $((k + GAIN + $(env | grep -c ^GAIN=)))`)
	write(t, c, "deck", "{{x}}00\n")
	c.Templates, c.Stdin, c.Env = []string{"deck"}, "deck", map[string]string{"GAIN": "{{x}}0"}
	start(t, c).gives(at(7), 771)
}

func TestEachSlotHasItsNumberAndItsProcess(t *testing.T) {
	for protocol, line := range map[string]string{Once: "echo 1{{slot}}$GPU$ATOLL_SLOT", Stream: "while read x; do echo 1{{slot}}$GPU$ATOLL_SLOT; done"} {
		c := script(t, protocol, line)
		c.Env = map[string]string{"GPU": "{{slot}}"}
		j, values := start(t, c), at(0)
		for _, slot := range []int{2, 0, 2} {
			if must(t, j.Evaluate(t.Context(), worker.Point{X: at(1), Slot: slot}, values)); values[0] != float64(1000+111*slot) {
				t.Errorf("%s: slot %d gives %v", protocol, slot, values)
			}
		}
	}
	c := script(t, Once, "echo {{slot}}")
	c.Variables[0].Name = "slot"
	start(t, c).gives(at(5), 5)
}

func TestNewerKeysAreChecked(t *testing.T) {
	for want, change := range map[string]func(*Config){
		"fail_on: error parsing":                   func(c *Config) { c.FailOn = "(" },
		`puts "deck" there`:                        func(c *Config) { c.Stdin = "deck" },
		"ATOLL_SEED is Atoll's own":                func(c *Config) { c.Env = map[string]string{"ATOLL_SEED": "1"} },
		"env: A: unknown name {{slots}}; did you":  func(c *Config) { c.Env = map[string]string{"A": "{{slots}}"} },
		"{{x}} needs protocol once":                func(c *Config) { c.Protocol, c.Env = Stream, map[string]string{"A": "{{x}}"} },
		"require does not go with protocol stream": func(c *Config) { c.Protocol, c.Require = Stream, "a" },
		"python is FILE:FUNCTION":                  func(c *Config) { c.Protocol, c.Command, c.Python = "", nil, "model.py" },
		"model.py does not exist":                  func(c *Config) { c.Protocol, c.Command, c.Python = "", nil, "model.py:f" },
		"the value is their sum of squares: leave": func(c *Config) { c.Residuals, c.Outputs = 2, map[string]Output{"value": {JSON: "a"}} },
	} {
		c := script(t, Once, "true")
		change(c)
		if _, err := c.Describe(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAWorkerComparesTheNewerKeys(t *testing.T) {
	plain := script(t, Once, "echo 1")
	strict, threaded := *plain, *plain
	strict.FailOn, threaded.Env = "ERROR", map[string]string{"OMP_NUM_THREADS": "4"}
	jobOf := func(c *Config) *atollv1.Problem {
		d, err := c.Describe()
		must(t, err)
		p := problemOf(c)
		p.Objective = &atollv1.Objective{Digests: d.Digests, Files: d.Files}
		return p
	}
	for own, submitted := range map[*Config]*Config{plain: &strict, &strict: plain} {
		if _, err := own.Objective(nil).Open(jobOf(submitted)); err == nil || !strings.Contains(err.Error(), "objective.fail_on") {
			t.Errorf("got %v", err)
		}
	}
	startProblem(t, &threaded, jobOf(plain)).noted("objective.env")
}

func TestAFormatMustWriteAGridExactly(t *testing.T) {
	c := script(t, Once, "echo {{a:%.1f}} {{b:%.1f}} {{c:%.1f}} {{d:%.1f}}")
	c.Variables = []*atollv1.Variable{
		{Name: "a", Min: 0.1, Max: 0.9, Step: 0.1}, {Name: "b", Max: 1, Step: 0.25}, {Name: "c", Values: at(1, 2.25)}, {Name: "d", Formula: "a / 3"},
	}
	for i, want := range []string{"{{b:%.1f}} writes 0.75 as", "{{c:%.1f}} writes 2.25 as"} {
		if _, err := c.Describe(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
		c.Variables[1+i] = &atollv1.Variable{Name: c.Variables[1+i].Name, Values: at(1, 2.5)}
	}
	d, err := c.Describe()
	must(t, err)
	if d.Roundings[3].Round(1.0/3) != 0.3 {
		t.Errorf("the derived variable is rounded by %+v", d.Roundings[3])
	}
}
