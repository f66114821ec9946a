package simulator

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/simulator/output"
	"github.com/atoll-opt/atoll/internal/simulator/python"
	"github.com/atoll-opt/atoll/internal/simulator/template"
)

// plan is a Config with its defaults applied and its files read. Its vectors and values
// are in the Config's order, whatever the job's.
type plan struct {
	Config
	root            string   // the folder that the evaluation's stands for
	names           []string // of the Problem's outputs
	arguments       []*template.Template
	callerArguments []string // follow those for a function, whose name alone is left in Python
	settings        []setting
	decks           []deck
	copies          []copied
	failOn, require *regexp.Regexp

	given     []problem.Output // those that the program gives in order, after any residuals
	responses []output.Response
	outputs   []located      // the others, but for a sum of residuals
	parts     []located      // what those read from the program's texts
	fit       *output.Reader // the goal's, if the search gets its residuals
	formulas  []computed
}

func invalid(field, format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	return &ConfigError{Field: field, Message: err.Error(), cause: err}
}

func (c *Config) compile() (*plan, error) {
	p, err := c.withDefaults()
	if err != nil {
		return nil, err
	}
	for _, step := range []func() error{
		p.checkSettings, p.checkKeys, p.checkChoices, p.readCommand, p.readFunction, p.readEnv, p.readSuccess, p.readTemplates,
		p.checkParameters, p.readOutputs, p.readFormulas, p.readResponses, p.listFiles, p.checkStdin,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (c *Config) withDefaults() (p *plan, err error) {
	p = &plan{Config: *c}
	p.Problem = scalars(c.Problem)
	p.names = problem.Names(p.Problem.Outputs())
	if p.JobDir, err = filepath.Abs(c.JobDir); err != nil {
		return nil, err
	}
	if p.root = p.JobDir; c.Project != nil {
		p.root = c.Project.Dir()
	}
	p.Protocol = cmp.Or(text.Fold(c.Protocol), Once)
	if c.Python != "" {
		if c.Protocol != "" {
			return nil, invalid("objective.protocol", "protocol does not go with python, which has its own")
		}
		p.Protocol = function
	}
	p.Keep = cmp.Or(text.Fold(c.Keep), KeepNone)
	p.Grace = cmp.Or(c.Grace, defaultGrace)
	p.KeepDir = p.source(cmp.Or(c.KeepDir, "kept"))
	return p, nil
}

// source returns where a path of the job file leads.
func (p *plan) source(path string) string {
	if path = strings.Replace(path, "{{"+template.JobDir+"}}", p.JobDir, 1); filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(p.JobDir, path)
}

// place returns the name of a template or a file in the evaluation's folder: its path
// below the root, or its last element if it lies elsewhere.
func (p *plan) place(path string) string {
	path = p.source(path)
	if below, err := filepath.Rel(p.root, path); err == nil && filepath.IsLocal(below) {
		return below
	}
	return filepath.Base(path)
}

func (p *plan) checkSettings() error {
	switch {
	case p.Python == "" && !slices.Contains([]string{Once, Stream, Dakota, Nomad}, p.Protocol):
		return invalid("objective.protocol", "protocol is once, stream, dakota or nomad, got %q", p.Protocol)
	case !slices.Contains([]string{KeepNone, KeepFailed, KeepBest, KeepAll}, p.Keep):
		return invalid("objective.keep", "keep is none, failed, best or all, got %q", p.Keep)
	case p.longLived() && (p.Keep == KeepBest || p.Keep == KeepAll):
		return invalid("objective.keep", "%s has no folder for each evaluation: keep is none or failed, got %q", p.way(), p.Keep)
	case p.Keep == KeepBest && p.Problem.Count(problem.Goal) > 1:
		return invalid("objective.keep", "with several goals no one evaluation is best: keep is none, failed or all, got %q", p.Keep)
	case p.Python == "" && (len(p.Command) == 0 || p.Command[0] == ""):
		return invalid("objective.command", "command needs a program to run")
	case p.Python != "" && len(p.Command) > 0:
		return invalid("objective.command", "command does not go with python: to choose another Python, set interpreter")
	case p.Python == "" && p.Interpreter != "":
		return invalid("objective.interpreter", "interpreter needs python")
	case p.Residuals > 0 && p.Problem.Maximize():
		return invalid("objective.residuals", "the sum of squares of residuals is best at 0, so it needs goal: minimize")
	}
	return nil
}

// longLived reports whether one process serves many evaluations.
func (p *plan) longLived() bool { return p.Protocol == Stream || p.Protocol == function }

// way names the protocol as the job file chose it.
func (p *plan) way() string {
	if p.Protocol == function {
		return function
	}
	return "protocol " + p.Protocol
}

// checkKeys refuses the keys that are about a process for each evaluation, if there is none.
func (p *plan) checkKeys() error {
	set := p.optionalKeys()
	for _, key := range []string{"stdin", "exit_codes", "fail_on", "require"} {
		if set[key] != nil && p.longLived() {
			return invalid("objective."+key, "%s does not go with %s, where one process serves many evaluations", key, p.way())
		}
	}
	return nil
}

func (p *plan) checkStdin() error {
	name := filepath.Clean(p.Stdin)
	if p.Stdin == "" || p.isDeck(name) || p.Protocol == Nomad && name == nomadInput || p.Protocol == Dakota && name == dakotaParameters ||
		slices.ContainsFunc(p.copies, func(c copied) bool { return c.name == name && !c.info.IsDir() }) {
		return nil
	}
	return invalid("objective.stdin", "stdin names a file of the evaluation's folder, but neither templates nor files puts %q there", p.Stdin)
}

// checkChoices refuses what the protocol's own file or line could not carry.
func (p *plan) checkChoices() error {
	for i, v := range p.Variables {
		if v.Name == template.JobDir {
			return invalid(fmt.Sprintf("variables[%d].name", i), "a variable cannot be named %s, which is the job file's folder", v.Name)
		}
		for _, choice := range v.Choices {
			if p.Protocol != Once && p.Protocol != function && (choice == "" || strings.ContainsFunc(choice, unicode.IsSpace)) {
				return invalid(fmt.Sprintf("variables[%d].choices", i),
					"variable %q: protocol %s separates values by spaces, so a choice must be one word, got %q", v.Name, p.Protocol, choice)
			}
		}
	}
	return nil
}

func (p *plan) readCommand() error {
	command := p.Command
	if p.Protocol == function {
		command = []string{cmp.Or(p.Interpreter, python.Interpreter())}
	}
	for i, argument := range command {
		t, fault := p.parse([]byte(argument))
		if fault != nil {
			return invalid(fmt.Sprintf("objective.command[%d]", i), "command: %s", fault.Message)
		}
		p.arguments = append(p.arguments, t)
	}
	return nil
}
