package simulator

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/simulator/output"
	"github.com/atoll-opt/atoll/internal/simulator/protocol"
	"github.com/atoll-opt/atoll/internal/simulator/template"
	"github.com/atoll-opt/atoll/worker"
)

const slotVar = "ATOLL_SLOT"

// command is a program's arguments and environment, ready to be filled in.
type command struct {
	arguments []*template.Template
	literal   []string // follow those
	settings  []setting
}

// setting is an entry of Env.
type setting struct {
	*template.Template
	name string
}

func readCommand(chosen protocol.Command, env map[string]string, p *placeholders) (*command, error) {
	c := &command{literal: chosen.Literal}
	for i, word := range chosen.Words {
		t, fault := p.parse(word)
		if fault != nil {
			return nil, protocol.Invalid(fmt.Sprintf("objective.command[%d]", i), "command: %s", fault.Message)
		}
		c.arguments = append(c.arguments, t)
	}
	for _, name := range slices.Sorted(maps.Keys(env)) {
		field := "objective.env." + name
		t, fault := p.parse(env[name])
		switch {
		case name == "" || strings.ContainsAny(name, "=\x00"):
			return nil, protocol.Invalid(field, "env: %q cannot be the name of an environment variable", name)
		case withheld(name):
			return nil, protocol.Invalid(field, "env: %s is Atoll's own, and cannot be set", name)
		case fault != nil:
			return nil, protocol.Invalid(field, "env: %s: %s", name, fault.Message)
		}
		c.settings = append(c.settings, setting{t, name})
	}
	return c, nil
}

// withheld reports whether Atoll sets an environment variable itself, or it leads to Atoll's secrets.
func withheld(name string) bool {
	name = strings.ToUpper(name)
	return slices.Contains([]string{"ATOLL_JOIN", protocol.EvaluationVar, protocol.SeedVar, slotVar, "ATOLL_SCRATCH", "PWD"}, name) ||
		slices.ContainsFunc(protocols, func(p *protocol.Protocol) bool { return slices.Contains(p.Environment, name) })
}

// inherited returns what the program gets of the worker's environment, with any folders before its PATH.
func (c *command) inherited(folders ...string) []string {
	entries := os.Environ()
	without := func(unwanted func(name string) bool) {
		entries = slices.DeleteFunc(entries, func(entry string) bool {
			name, _, _ := strings.Cut(entry, "=")
			return unwanted(name)
		})
	}
	if len(folders) > 0 {
		without(func(name string) bool { return strings.EqualFold(name, "PATH") })
		entries = append(entries, "PATH="+strings.Join(append(folders, os.Getenv("PATH")), string(os.PathListSeparator)))
	}
	without(func(name string) bool {
		return withheld(name) || slices.ContainsFunc(c.settings, func(s setting) bool { return s.name == name })
	})
	return entries
}

// argumentsAt returns those of a process that is started for a point. With an error, it returns those before the fault.
func (c *command) argumentsAt(p worker.Point) (words []string, err error) {
	for _, argument := range c.arguments {
		filled, err := argument.Fill(p.X, p.Slot)
		if err != nil {
			return words, fmt.Errorf("command: %w", err)
		}
		words = append(words, string(filled))
	}
	return append(words, c.literal...), nil
}

// settingsAt returns the entries that Env adds to its environment, and an error if one of them lacks its value.
func (c *command) settingsAt(p worker.Point) (entries []string, err error) {
	for _, s := range c.settings {
		value, fault := s.Fill(p.X, p.Slot)
		entries, err = append(entries, s.name+"="+string(value)), cmp.Or(err, output.Within("env: "+s.name, fault))
	}
	return entries, err
}

// noteUnfilled finds the places where a variable's name would reach the program in place of its value.
func (c *command) noteUnfilled(n *notebook) {
	for _, argument := range c.arguments {
		for _, braces := range argument.Unfilled() {
			n.note("command: %s", braces.Message)
		}
	}
	for _, s := range c.settings {
		for _, braces := range s.Unfilled() {
			n.note("env: %s: %s", s.name, braces.Message)
		}
	}
}
