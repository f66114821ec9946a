//go:build unix

package simulator

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestValidate(t *testing.T) {
	value := func(o Output) map[string]Output { return map[string]Output{"value": o} }
	for want, change := range map[string]func(*Config){
		"objective.protocol: ":                          func(c *Config) { c.Protocol = "http" },
		"objective.keep: keep is":                       func(c *Config) { c.Keep = "some" },
		"objective.keep: protocol stream":               func(c *Config) { c.Protocol, c.Keep = Stream, KeepBest },
		"objective.command: ":                           func(c *Config) { c.Command = nil },
		"objective.command[1]: command: unknown name":   func(c *Config) { c.Command[1] = "{{y}}" },
		"objective.templates[0]: bad:2: unknown name":   func(c *Config) { c.Templates = []string{"bad"} },
		`objective.templates[0]: template "none"`:       func(c *Config) { c.Templates = []string{"none"} },
		"objective.templates[1]: two templates":         func(c *Config) { c.Templates = []string{"deck", "../deck"} },
		"objective.templates[0]: deck:1: {{x}} needs":   func(c *Config) { c.Protocol, c.Templates = Stream, []string{"deck"} },
		"objective.files[0]: files: ":                   func(c *Config) { c.Files = []string{"*.none"} },
		"objective.files[1]: files: both":               func(c *Config) { c.Files = []string{"deck", "../deck"} },
		"objective.outputs: outputs need protocol once": func(c *Config) { c.Protocol, c.Outputs = Nomad, value(Output{JSON: "a"}) },
		"objective.outputs.value.pattern: ":             func(c *Config) { c.Outputs = value(Output{Pattern: "("}) },
		"objective.outputs.cost: ":                      func(c *Config) { c.Outputs = map[string]Output{"cost": {JSON: "a"}} },
		`objective.outputs: outputs must say where to read "c"`: func(c *Config) {
			c.Outputs, c.Problem = value(Output{JSON: "a"}), constrained([]*atollv1.Constraint{{Name: "c"}})
		},
		`objective.outputs.value.misfit: output "value": nse is best at 1`: func(c *Config) {
			c.Outputs = value(Output{Misfit: "nse", Column: "y", Key: "t", Observations: "observed"})
		},
		"variables[0].choices: ": func(c *Config) { c.Protocol, c.Variables[0].Choices = Stream, []string{"a b"} },
	} {
		c := script(t, Once, "")
		for name, content := range map[string]string{"deck": "{{x}}", "../deck": "", "bad": "\n{{y}}", "observed": "t,y\n1,1\n2,2\n"} {
			write(t, c, name, content)
		}
		change(c)
		_, err := c.Describe()
		if fault, ok := errors.AsType[*ConfigError](err); !ok || !strings.HasPrefix(fault.Field+": "+fault.Message, want) {
			t.Errorf("got %#v, want %s", fault, want)
		}
	}
}

func TestDigestsNameWhatChanged(t *testing.T) {
	digests := func(change func(*Config)) map[string]string {
		c := script(t, Once, "")
		c.Templates, c.Files = []string{"deck"}, []string{"data"}
		c.Outputs = map[string]Output{"value": {Misfit: "sse", Column: "y", Key: "t", Observations: "observed"}}
		for _, name := range []string{"deck", "data", "observed"} {
			write(t, c, name, "t,y\n1,1\n")
		}
		change(c)
		d, err := c.Describe()
		must(t, err)
		return d.Digests
	}
	before := digests(func(*Config) {})
	for want, change := range map[string]func(*Config){
		"":          func(c *Config) { c.Protocol, c.Keep = "", KeepAll; write(t, c, "data", "new") },
		"command":   func(c *Config) { c.Command[0] = "bash" },
		"templates": func(c *Config) { write(t, c, "deck", "new") },
		"files":     func(c *Config) { c.Files = nil },
		"outputs":   func(c *Config) { write(t, c, "observed", "t,y\n1,2\n") },
	} {
		for key, digest := range digests(change) {
			if changed := digest != before[key]; changed != (key == want) {
				t.Errorf("after a change to %q, %s changed: %v", want, key, changed)
			}
		}
	}
}

func mixed(t *testing.T) *Config {
	c := script(t, Once, "echo {{n}} {{gauge}} 0")
	c.Variables = []*atollv1.Variable{{Name: "n", Integer: true}, {Name: "gauge", Choices: []string{"10", "20", "30"}}}
	c.Problem = constrained([]*atollv1.Constraint{{Name: "a"}, {Name: "b"}})
	return c
}

func TestJobIsMappedByName(t *testing.T) {
	c := mixed(t)
	j := startProblem(t, c, &atollv1.Problem{
		Variables:   []*atollv1.Variable{{Name: "gauge", Choices: []string{"30", "10"}}, c.Variables[0]},
		Constraints: []string{"b", "a"},
	})
	j.gives(at(0, 7), 7, 0, 30)
	for _, x := range [][]float64{{2, 7}, {-1, 7}, {0.5, 7}, {0, 7.5}, {0, math.NaN()}, {0, 1e300}} {
		j.fails(x, "cannot be")
	}
	j.fails(at(0), "1 values for 2 variables")
}

func TestDifferentJobIsRefused(t *testing.T) {
	for want, change := range map[string]func(*atollv1.Problem){
		`has a variable "m"`:             func(p *atollv1.Problem) { p.Variables[0].Name = "m" },
		`has a variable "n"`:             func(p *atollv1.Problem) { p.Variables[1] = p.Variables[0] },
		`lacks the variable "gauge"`:     func(p *atollv1.Problem) { p.Variables = p.Variables[:1] },
		`"n" is a real in the job, but`:  func(p *atollv1.Problem) { p.Variables[0].Integer = false },
		`"n" is a choice in the job`:     func(p *atollv1.Problem) { p.Variables[0].Choices = []string{"1"} },
		`has the choice "1; echo other"`: func(p *atollv1.Problem) { p.Variables[1].Choices[0] = "1; echo other" },
		`has a constraint "c"`:           func(p *atollv1.Problem) { p.Constraints[0] = "c" },
	} {
		problem := problemOf(mixed(t))
		change(problem)
		if _, err := mixed(t).Objective(nil).Open(problem); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestWriteTemplates(t *testing.T) {
	c := mixed(t)
	c.Templates = []string{"in/deck"}
	write(t, c, "in/deck", "{{n}} {{gauge}}")
	paths, err := c.WriteTemplates(t.TempDir(), c.Variables, at(3, 1))
	if must(t, err); readFile(t, paths[0]) != "3 20" {
		t.Errorf("wrote %q", readFile(t, paths[0]))
	}
	link := filepath.Join(t.TempDir(), "link")
	must(t, os.Symlink(c.JobDir, link))
	if _, err := c.WriteTemplates(link, c.Variables, at(3, 1)); err == nil || readFile(t, c.JobDir, "in/deck") != "{{n}} {{gauge}}" {
		t.Errorf("the template was overwritten: %v", err)
	}
}
