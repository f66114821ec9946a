package jobfile

import (
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/simulator"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// findOutputs returns the outputs by the names that s has for them, and records the others in s.
func findOutputs(f field, s *atollv1.JobSpec) fields {
	p := spec.Problem(s)
	judged := problem.Names(p.Outputs()[:p.Scalars()])
	unlisted := slices.DeleteFunc(slices.Clone(judged), func(name string) bool {
		return f.is(mapping) && slices.ContainsFunc(f.node.entries, func(e entry) bool { return e.key == name })
	})
	m := f.mapping("value: {"+outputSection.example+"}", func(e entry) string {
		name := text.Trim(e.key)
		switch meant := findWord(name, unlisted); {
		case slices.Contains(judged, name):
		case meant != "":
			return meant
		case outputSection.find(name) != "" && e.value.kind == scalar:
			f.failAt(e.line, "%s: %s goes inside an output, as in value: {%s: ...}", f.label, text.Quote(name), name)
		case name == "":
			f.failAt(e.line, "%s: an output needs a name", f.label)
		}
		return name
	})
	unlisted = slices.DeleteFunc(unlisted, func(name string) bool { return slices.Contains(m.keys, name) })
	for _, name := range m.keys {
		if slices.Contains(judged, name) {
			continue
		}
		// A misspelt goal or constraint would be recorded, and the real one looked for elsewhere.
		if meant := text.Nearest(name, unlisted); meant != "" && !strings.Contains(formulaOf(m.get(name)), meant) {
			f.failAt(m.get(name).at, "%s: %s is neither %s nor a constraint's name; did you mean %[4]q? If not, list %[4]q too",
				f.label, text.Quote(name), text.List(judged[:p.Count(problem.Goal)]), meant)
		}
		s.Recorded = append(s.Recorded, name)
	}
	return m
}

// isBare reports whether an output is only named, and so comes in the program's own answer.
func isBare(f field) bool { return !f.given() || f.is(mapping) && len(f.node.entries) == 0 }

func formulaOf(f field) string {
	if !f.is(mapping) {
		return ""
	}
	return f.section(&outputSection).get("formula").text()
}

func readOutputs(f field, s *atollv1.JobSpec) map[string]simulator.Output {
	m := findOutputs(f, s)
	if len(m.keys) == 0 {
		return nil
	}
	outputs := map[string]simulator.Output{}
	for _, name := range m.keys {
		switch o := m.get(name); {
		case !o.is(list):
			outputs[name] = readOutput(o)
		case len(o.node.items) == 0:
			o.fail("is empty")
		default:
			outputs[name] = simulator.Output{Terms: each(o.several(""), readOutput)}
		}
	}
	if s.Goal == "" && s.Residuals == 0 && !slices.Contains(m.keys, problem.Value) {
		for _, name := range s.Recorded {
			if !isBare(m.get(name)) && outputs[name].Formula == "" {
				f.fail(`must say where to read "value", unless another output is the goal, as in goal: {%s: minimize}`, name)
			}
		}
	}
	return outputs
}

func readOutput(f field) simulator.Output {
	m := f.section(&outputSection)
	output := simulator.Output{
		File:         m.get("file").text(),
		Pattern:      m.get("pattern").pattern(),
		Decimal:      m.get("decimal").word(),
		JSON:         m.get("json").text(),
		Column:       m.get("column").text(),
		Take:         m.get("take").word(),
		Formula:      m.get("formula").text(),
		Instructions: m.get("instructions").text(),
		Observation:  m.get("observation").text(),
		Misfit:       m.get("misfit").word(),
		Observations: m.get("observations").text(),
		Sheet:        m.get("sheet").text(),
		Observed:     m.get("observed").text(),
		Weight:       m.get("weight").text(),
		From:         m.get("from").text(),
		To:           m.get("to").text(),
		Interpolate:  m.get("interpolate").boolean(false),
		Transform:    m.get("transform").word(),
		Factor:       m.get("factor").optional(),
	}
	output.Key, output.Keys = readKey(m.get("key"))
	output.ObservedKey, output.ObservedKeys = readKey(m.get("observed_key"))
	if missing := m.get("missing"); missing.given() {
		output.Missing = new(each(missing.several("-9999"), field.number))
	}
	if row := m.get("row"); row.given() && text.Fold(row.node.text) != "last" {
		row.label += `, unless it is "last",`
		output.Row = int(row.count())
	}
	return output
}

// readKey reads one column or several. One alone is hashed the same, in a list or not.
func readKey(f field) (one string, several []string) {
	if several = f.texts("time, depth"); len(several) == 1 {
		return several[0], nil
	}
	return "", several
}
