package jobfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/benchfuncs"
	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/simulator"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const (
	defaultDimension = 30
	maxDimension     = 10_000 // the optimizer's limit, applied before the variables are made
)

// readObjective completes s, and returns the simulator if the objective is a command.
func readObjective(f field, s *atollv1.JobSpec) *simulator.Config {
	m := f.section(&objectiveSection)
	builtin := m.get("builtin").given()
	s.Objective = &atollv1.Objective{
		Name:    cmp.Or(m.get("name").text(), s.Name),
		Version: m.get("version").text(),
		Timeout: m.get("timeout").duration(),
		NoCache: !m.get("cache").boolean(!builtin),
	}
	if builtin {
		readBuiltin(m, s)
		return nil
	}
	m.refuse("goes only with builtin", "dimension", "shift")
	if strings.HasPrefix(s.Objective.Name, spec.BuiltinPrefix) {
		m.get("name").fail("may not begin with %s; for a built-in function write {builtin: NAME}", spec.BuiltinPrefix)
	}
	if m.get("command").given() {
		return readSimulator(m, s)
	}
	m.refuse("needs objective.command", simulatorKeys...)
	if !m.get("name").given() {
		f.fail("needs a command to run, a builtin function, or the name that embedded workers offer")
	}
	return nil
}

func readBuiltin(m fields, s *atollv1.JobSpec) {
	m.refuse("does not go with builtin", append([]string{"name", "version"}, simulatorKeys...)...)
	name := m.get("builtin").word(benchfuncs.Names())
	s.Objective.Name, s.Objective.Shift = spec.BuiltinPrefix+name, m.get("shift").number()
	if s.Objective.Shift < 0 || s.Objective.Shift > 1 {
		m.get("shift").mustBe("from 0 to 1")
	}
	dimension := int(m.get("dimension").whole(1, maxDimension))
	if len(s.Variables) > 0 {
		if dimension != 0 && dimension != len(s.Variables) {
			m.get("dimension").mustBe(fmt.Sprintf("the number of variables, %d", len(s.Variables)))
		}
		if i := slices.IndexFunc(s.Variables, func(v *atollv1.Variable) bool { return len(v.Choices) > 0 }); i >= 0 {
			m.failAt(m.line(fmt.Sprintf("variables[%d].choices", i)), "variable %q: a built-in function takes numbers, not choices", s.Variables[i].Name)
		}
		return
	}
	function, err := benchfuncs.New(name, 1, 0)
	if err != nil {
		return // word has refused the name.
	}
	for i := range cmp.Or(dimension, defaultDimension) {
		s.Variables = append(s.Variables, &atollv1.Variable{Name: fmt.Sprint("x", i+1), Min: function.Min, Max: function.Max})
	}
}

func readSimulator(m fields, s *atollv1.JobSpec) *simulator.Config {
	p := spec.Problem(s)
	return &simulator.Config{
		Name:      s.Objective.Name,
		Version:   s.Objective.Version,
		Command:   m.get("command").command(),
		Protocol:  m.get("protocol").word(protocols),
		Templates: m.get("templates").paths(),
		Files:     m.get("files").paths(),
		Outputs:   readOutputs(m.get("outputs"), problem.Names(p.Outputs())),
		Responses: m.get("responses").words(),
		Grace:     m.get("grace").wait(),
		Timeout:   s.Objective.Timeout.AsDuration(),
		Keep:      m.get("keep").word(keeps),
		KeepDir:   m.get("keep_dir").text(),
		Variables: s.Variables,
		Problem:   p,
	}
}

func readOutputs(f field, names []string) map[string]simulator.Output {
	m := f.mapping("value: {"+outputSection.example+"}", func(e entry) string {
		name := findWord(text.Trim(e.key), names)
		switch {
		case name != "":
		case outputSection.find(e.key) != "" && e.value.kind == scalar:
			f.failAt(e.line, "%s: %s goes inside an output, as in value: {%s: ...}", f.label, text.Quote(e.key), e.key)
		default:
			nearest := text.Nearest(e.key, names)
			if nearest != "" {
				nearest = fmt.Sprintf("; did you mean %q?", nearest)
			}
			f.failAt(e.line, `%s: %s is neither "value" nor a constraint's name%s`, f.label, text.Quote(e.key), nearest)
		}
		return name
	})
	if len(m.keys) == 0 {
		return nil
	}
	outputs := map[string]simulator.Output{}
	for _, name := range m.keys {
		outputs[name] = readOutput(m.get(name))
	}
	return outputs
}

func readOutput(f field) simulator.Output {
	m := f.section(&outputSection)
	output := simulator.Output{
		File:         m.get("file").text(),
		Pattern:      m.get("pattern").exact(),
		Decimal:      m.get("decimal").word(decimals),
		JSON:         m.get("json").text(),
		Column:       m.get("column").text(),
		Misfit:       m.get("misfit").word(misfits),
		Key:          m.get("key").text(),
		Observations: m.get("observations").text(),
		Observed:     m.get("observed").text(),
		ObservedKey:  m.get("observed_key").text(),
		Weight:       m.get("weight").text(),
	}
	if missing := m.get("missing"); missing.is(scalar) {
		output.Missing = &[]float64{missing.number()}
	} else if missing.given() {
		codes := each(missing.items("-9999"), func(item field) float64 { return item.parse(number.DecimalPoint, "a number") })
		output.Missing = &codes
	}
	if row := m.get("row"); row.given() && text.Fold(row.node.text) != "last" {
		row.label += `, unless it is "last",`
		output.Row = int(row.count())
	}
	return output
}
