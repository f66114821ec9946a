package simulator

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/atoll-opt/atoll/internal/simulator/template"
	"github.com/atoll-opt/atoll/worker"
)

const (
	evaluationVar = "ATOLL_EVALUATION"
	seedVar       = "ATOLL_SEED"
	slotVar       = "ATOLL_SLOT"
)

// withheld are the variables that Atoll sets itself, and one that leads to its secrets.
var withheld = []string{
	"ATOLL_JOIN", evaluationVar, seedVar, slotVar, "ATOLL_SCRATCH", "PWD", dakotaParametersVar, dakotaResultsVar,
}

// inherited returns what every program gets of the worker's environment.
func inherited() []string {
	return slices.DeleteFunc(os.Environ(), func(entry string) bool {
		name, _, _ := strings.Cut(strings.ToUpper(entry), "=")
		return slices.Contains(withheld, name)
	})
}

// setting is an entry of Env.
type setting struct {
	*template.Template
	name string
}

func (p *plan) readEnv() error {
	for _, name := range slices.Sorted(maps.Keys(p.Env)) {
		field := "objective.env." + name
		t, fault := p.parse([]byte(p.Env[name]))
		switch {
		case name == "" || strings.ContainsAny(name, "=\x00"):
			return invalid(field, "env: %q cannot be the name of an environment variable", name)
		case slices.Contains(withheld, strings.ToUpper(name)):
			return invalid(field, "env: %s is Atoll's own, and cannot be set", name)
		case fault != nil:
			return invalid(field, "env: %s: %s", name, fault.Message)
		}
		p.settings = append(p.settings, setting{t, name})
	}
	return nil
}

// environmentAt returns the environment of a process that is started for a point.
func (e *evaluator) environmentAt(p worker.Point) ([]string, error) {
	entries := slices.DeleteFunc(slices.Clone(e.environment), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		_, replaced := e.Env[name]
		return replaced
	})
	for _, s := range e.settings {
		value, err := s.Fill(p.X, p.Slot)
		if err != nil {
			return nil, fmt.Errorf("env: %s: %w", s.name, err)
		}
		entries = append(entries, s.name+"="+string(value))
	}
	return append(entries, slotVar+"="+strconv.Itoa(p.Slot)), nil
}

// identifiers returns the variables that change with each evaluation. The seed is from 1 to 2³¹−2,
// which NumPy, R, MATLAB, Fortran and a shell all accept.
func identifiers(p worker.Point) map[string]string {
	return map[string]string{evaluationVar: strconv.FormatInt(p.Evaluation, 10), seedVar: strconv.FormatUint(1+p.Seed%(1<<31-2), 10)}
}
