package jobfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/simulator"
	"github.com/atoll-opt/atoll/optimizer"
)

// A section is one kind of mapping in a job file. A test holds the JSON Schema to these.
type section struct {
	place   string // where its keys go, for one that has strayed
	example string
	keys    []string
}

var (
	// commandKeys are the objective's keys that only a command has.
	commandKeys = []string{"command", "protocol", "responses", "stdin", "exit_codes", "fail_on", "require"}
	// simulatorKeys are those that need a command or a Python function.
	simulatorKeys = slices.Concat(commandKeys, []string{"python", "interpreter", "pest", "templates", "files", "env", "grace", "keep", "keep_dir"})
)

var (
	jobSection = section{"at the top level", "objective: ..., variables: ..., stop: ...", []string{
		"name", "objective", "variables", "rules", "constraints", "goal", "algorithm", "islands",
		"schedule", "concurrency", "stop", "seed", "warm_start",
	}}
	objectiveSection = section{"under objective", "command: [./simulate, '{{x}}']",
		slices.Concat([]string{"name", "version"}, simulatorKeys, []string{"outputs", "residuals", "timeout", "noisy", "cache", "builtin", "dimension", "shift"})}
	outputSection = section{"in an output", `pattern: 'cost = (\S+)'`, []string{
		"file", "pattern", "decimal", "json", "column", "row", "take", "formula", "instructions", "observation",
		"misfit", "key", "observations", "observed", "observed_key", "weight", "missing",
		"sheet", "from", "to", "interpolate", "transform", "factor",
	}}
	variableSection = section{"in a variable", "name: x, min: 0, max: 1", []string{
		"name", "type", "min", "max", "scale", "step", "values", "choices", "start", "formula", "when",
	}}
	constraintSection = section{"in a constraint", "name: stress, max: 250", []string{"name", "min", "max", "equals", "tolerance"}}
	algorithmSection  = section{"under algorithm", "name: sde, population: 50", []string{"name", "population", "f", "cr", "lambda", "w"}}
	islandsSection    = section{"under islands", "count: 4", []string{"count", "topology", "every", "migrants", "emigrants", "algorithms"}}
	stopSection       = section{"under stop", "evaluations: 1000", []string{"evaluations", "generations", "time", "target", "stall", "failures"}}
	templateSection   = section{"in a template", "template: model.tpl, input: model.in", []string{"template", "input"}}
	warmStartSection  = section{"under warm_start", "file: points.csv", []string{"file", "job"}}

	sections = []*section{
		&jobSection, &objectiveSection, &stopSection, &variableSection, &constraintSection,
		&algorithmSection, &islandsSection, &outputSection, &warmStartSection, &templateSection,
	}
)

// The words that a key may have as its value.
var (
	protocols  = []string{simulator.Once, simulator.Stream, simulator.Dakota, simulator.Nomad}
	keeps      = []string{simulator.KeepNone, simulator.KeepFailed, simulator.KeepBest, simulator.KeepAll}
	decimals   = []string{"point", "comma"}
	misfits    = problem.Misfits
	takes      = []string{"first", "last", "min", "max", "absmax", "mean", "sum"}
	transforms = []string{"log", "sqrt"}
	types      = []string{"real", "int", "choice"}
	scales     = []string{"linear", "log"}
	goals      = []string{"minimize", "maximize"}
	algorithms = []string{optimizer.Auto, optimizer.IDE, optimizer.SDE}
	topologies = []string{"ring", "full", "star"}
	emigrants  = []string{"best", "random"}
	schedules  = []string{"ordered", "async"}
)

// otherSpellings are accepted in place of a word.
var otherSpellings = map[string]string{
	"minimise": "minimize", "maximise": "maximize", "integer": "int", "float": "real", "categorical": "choice",
}

// otherTerms are what other optimizers call a key. They are only suggested.
var otherTerms = map[string]string{
	"lower": "min", "low": "min", "lb": "min", "lowerbound": "min", "upper": "max", "high": "max", "ub": "max", "upperbound": "max",
	"initial": "start", "init": "start", "default": "start", "x0": "start", "log": "scale", "options": "choices",
	"parameters": "variables", "params": "variables", "vars": "variables", "direction": "goal", "maximize": "goal", "minimize": "goal",
	"budget": "evaluations", "evals": "evaluations", "maxevals": "evaluations", "maxevaluations": "evaluations",
	"iterations": "generations", "maxiter": "generations", "cmd": "command", "args": "command", "regex": "pattern", "popsize": "population",
	"bboutputtype": "responses", "descriptors": "responses", "nodata": "missing", "navalues": "missing", "fillvalue": "missing",
	"expression": "formula", "expr": "formula", "tied": "formula", "condition": "when", "if": "when", "increment": "step", "q": "step",
	"environment": "env", "noise": "noisy", "stochastic": "noisy", "function": "python", "reduce": "take", "aggregate": "take",
}

// find returns the section's key that typed stands for, or "".
func (s *section) find(typed string) string { return findWord(typed, s.keys) }

func findWord(typed string, words []string) string {
	if slices.Contains(words, typed) {
		return typed
	}
	folded := text.FoldWords(typed)
	for _, word := range words {
		if text.FoldWords(word) == folded {
			return word
		}
	}
	return ""
}

// advice says what may have been meant by a key that the section lacks.
func (s *section) advice(e entry) string {
	if e.value.kind == null && strings.Contains(e.key, ":") {
		return "put a space after the colon"
	}
	if e.value.kind == null && e.key != "" && strings.Trim(e.key, "0123456789eE+-.") == "" {
		return "a comma ends a value inside { }, so write numbers as 0.5 and 5000"
	}
	if meant := otherTerms[text.FoldWords(e.key)]; slices.Contains(s.keys, meant) {
		return fmt.Sprintf("did you mean %q?", meant)
	}
	nearest := text.Nearest(e.key, s.keys)
	for _, other := range sections {
		if key := other.find(e.key); key != "" && nearest != "" {
			return fmt.Sprintf("did you mean %q? (%q goes %s)", nearest, key, other.place)
		} else if key != "" {
			return "it goes " + other.place
		}
	}
	if nearest != "" {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	return "the keys here are " + strings.Join(s.keys, ", ")
}
