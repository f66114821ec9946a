package simulator

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/simulator/output"
	"github.com/atoll-opt/atoll/internal/simulator/template"
)

// plan is a Config with its defaults applied and its files read. Its vectors and values
// are in the Config's order, whatever the job's.
type plan struct {
	Config
	names     []string // of the Problem's outputs
	arguments []*template.Template
	decks     []deck
	copies    []copied
	readers   []*output.Reader // in the order of names, or nil without Outputs
	outputs   []Output
	responses []output.Response
}

// deck is a template and its place in the evaluation's folder.
type deck struct {
	*template.Template
	name string
	data []byte
	info os.FileInfo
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
		p.checkSettings, p.checkChoices, p.readCommand, p.readTemplates, p.readOutputs, p.readResponses, p.listFiles,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (c *Config) withDefaults() (p *plan, err error) {
	p = &plan{Config: *c, names: problem.Names(c.Problem.Outputs())}
	if p.JobDir, err = filepath.Abs(c.JobDir); err != nil {
		return nil, err
	}
	p.Protocol = cmp.Or(text.Fold(c.Protocol), Once)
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
// below the job file, or its last element if it lies elsewhere.
func (p *plan) place(path string) string {
	path = p.source(path)
	if below, err := filepath.Rel(p.JobDir, path); err == nil && filepath.IsLocal(below) {
		return below
	}
	return filepath.Base(path)
}

func (p *plan) checkSettings() error {
	switch {
	case !slices.Contains([]string{Once, Stream, Dakota, Nomad}, p.Protocol):
		return invalid("objective.protocol", "protocol is once, stream, dakota or nomad, got %q", p.Protocol)
	case !slices.Contains([]string{KeepNone, KeepFailed, KeepBest, KeepAll}, p.Keep):
		return invalid("objective.keep", "keep is none, failed, best or all, got %q", p.Keep)
	case p.Protocol == Stream && (p.Keep == KeepBest || p.Keep == KeepAll):
		return invalid("objective.keep", "protocol stream has no folder for each evaluation: keep is none or failed, got %q", p.Keep)
	case p.Protocol != Once && len(p.Outputs) > 0:
		return invalid("objective.outputs", "outputs need protocol once: protocol %s has its own way to return results", p.Protocol)
	case len(p.Command) == 0 || p.Command[0] == "":
		return invalid("objective.command", "command needs a program to run")
	}
	return nil
}

// checkChoices refuses what the protocol's own file or line could not carry.
func (p *plan) checkChoices() error {
	for i, v := range p.Variables {
		if v.Name == template.JobDir {
			return invalid(fmt.Sprintf("variables[%d].name", i), "a variable cannot be named %s, which is the job file's folder", v.Name)
		}
		for _, choice := range v.Choices {
			if p.Protocol != Once && (choice == "" || strings.ContainsFunc(choice, unicode.IsSpace)) {
				return invalid(fmt.Sprintf("variables[%d].choices", i),
					"variable %q: protocol %s separates values by spaces, so a choice must be one word, got %q", v.Name, p.Protocol, choice)
			}
		}
	}
	return nil
}

func (p *plan) readCommand() error {
	for i, argument := range p.Command {
		t, fault := p.parse([]byte(argument), 0)
		if fault != nil {
			return invalid(fmt.Sprintf("objective.command[%d]", i), "command: %s", fault.Message)
		}
		p.arguments = append(p.arguments, t)
	}
	return nil
}

func (p *plan) readTemplates() error {
	for i, path := range p.Templates {
		field := fmt.Sprintf("objective.templates[%d]", i)
		info, err := os.Stat(p.source(path))
		if err != nil || !info.Mode().IsRegular() {
			return invalid(field, "template %q: %s", path, notAFile(p.source(path), err))
		}
		data, err := os.ReadFile(p.source(path))
		if err != nil {
			return invalid(field, "template %q: %w", path, err)
		}
		t, fault := p.parse(data, deckWidth)
		if fault != nil {
			return invalid(field, "%s:%d: %s", path, fault.Line, fault.Message)
		}
		if p.isDeck(p.place(path)) {
			return invalid(field, "two templates would be written as %q", p.place(path))
		}
		p.decks = append(p.decks, deck{t, p.place(path), data, info})
	}
	return nil
}

func (p *plan) isDeck(name string) bool {
	return slices.ContainsFunc(p.decks, func(d deck) bool { return d.name == name })
}

func (p *plan) parse(data []byte, width int) (*template.Template, *template.Error) {
	t, err := template.Parse(data, p.Variables, p.JobDir, width)
	if fault, ok := errors.AsType[*template.Error](err); ok {
		return nil, fault
	}
	if uses := t.Uses(); p.Protocol == Stream && len(uses) > 0 {
		return nil, &template.Error{Line: uses[0].Line, Message: fmt.Sprintf(
			"{{%s}} needs protocol once: a stream program gets its values on standard input", p.Variables[uses[0].Index].Name)}
	}
	return t, nil
}

func (p *plan) readOutputs() error {
	if len(p.Outputs) == 0 {
		return nil
	}
	keys := make([]string, len(p.names))
	for _, key := range slices.Sorted(maps.Keys(p.Outputs)) {
		at := slices.Index(p.names, key)
		if at < 0 {
			at = slices.IndexFunc(p.names, func(name string) bool { return text.Fold(name) == text.Fold(key) })
		}
		switch {
		case at < 0:
			return invalid("objective.outputs."+key, "output %q is neither the value nor a constraint: expected %s", key, text.List(p.names))
		case keys[at] != "":
			return invalid("objective.outputs."+key, "output %q is given twice", p.names[at])
		}
		keys[at] = key
	}
	for i, key := range keys {
		if key == "" {
			return invalid("objective.outputs", "outputs must say where to read %q", p.names[i])
		}
		if err := p.readOutput(key, p.Problem.Outputs()[i]); err != nil {
			return err
		}
	}
	return nil
}

func (p *plan) readOutput(key string, measured problem.Output) error {
	field, o := "objective.outputs."+key, p.Outputs[key]
	o.Misfit, o.Decimal = text.Fold(o.Misfit), text.Fold(o.Decimal)
	if o.Observations != "" {
		o.Observations = strings.TrimPrefix(o.Observations, "{{"+template.JobDir+"}}/")
	}
	reader, err := o.Compile(p.JobDir)
	if fault, ok := errors.AsType[*output.SpecError](err); ok {
		return invalid(strings.TrimSuffix(field+"."+fault.Key, "."), "output %q: %s", key, fault.Message)
	}
	if measured.Role == problem.Goal && o.Misfit == "nse" && !measured.Maximize {
		return invalid(field+".misfit", "output %q: nse is best at 1, so it needs goal: maximize", key)
	}
	p.readers, p.outputs = append(p.readers, reader), append(p.outputs, o)
	return nil
}
