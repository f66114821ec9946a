package simulator

import (
	"slices"
	"strconv"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/simulator/output"
)

// nomadTypes are the words of NOMAD's BB_OUTPUT_TYPE, in its versions 3 and 4.
var nomadTypes = map[string]problem.Role{
	"OBJ": problem.Goal,
	"PB":  problem.Constraint, "EB": problem.Constraint, "CSTR": problem.Constraint, "PEB": problem.Constraint, "F": problem.Constraint,
	"CNT_EVAL": problem.Recorded, "NOTHING": problem.Recorded, "EXTRA_O": problem.Recorded, "-": problem.Recorded,
	"BBO_UNDEFINED": problem.Recorded, "STAT_AVG": problem.Recorded, "STAT_SUM": problem.Recorded,
}

// readResponses works out which output each of a driver's numbers is. A word of Responses names
// an output, or else stands for the next one of some role that no word names.
func (p *plan) readResponses() error {
	const field = "objective.responses"
	switch isDriver := p.Protocol == Dakota || p.Protocol == Nomad; {
	case !isDriver && len(p.Responses) > 0:
		return invalid(field, "responses needs protocol dakota or nomad, got %s", p.Protocol)
	case !isDriver:
		return nil
	case len(p.Responses) == 0:
		p.responses = p.defaultResponses()
		return nil
	}
	left := p.lineOutputs()
	for _, word := range p.Responses {
		role, known := nomadTypes[strings.ToUpper(word)]
		if p.Protocol == Dakota {
			role, known = problem.Goal, true
		}
		named := slices.Contains(p.names, word)
		at := slices.IndexFunc(left, func(o problem.Output) bool {
			return o.Name == word || !named && o.Role == role && !slices.Contains(p.Responses, o.Name)
		})
		switch {
		case !named && !known:
			return invalid(field, "responses: %q is none of NOMAD's types, such as OBJ, PB, EB or NOTHING, nor one of %s", word, text.List(p.names))
		case !named && role == problem.Recorded:
			p.responses = append(p.responses, output.Response{Name: word, Place: output.Unused})
		case at < 0:
			return invalid(field, "responses: %q is one too many, or misspelled: the job's outputs are %s", word, text.List(p.names))
		default:
			p.responses = append(p.responses, output.Response{Name: word, Place: left[at].Place})
			left = slices.Delete(left, at, at+1)
		}
	}
	if len(left) > 0 {
		return invalid(field, "responses has no place for %v", left[0])
	}
	return nil
}

// lineOutputs has an output for each number that the program gives, placed among those numbers.
// Residuals stand in the goal's place, under the names that Dakota gives them.
func (p *plan) lineOutputs() (line []problem.Output) {
	for i := range p.Residuals {
		line = append(line, problem.Output{Name: "least_sq_term_" + strconv.Itoa(i+1), Role: problem.Goal, Place: i})
	}
	for _, o := range p.given {
		o.Place = len(line)
		line = append(line, o)
	}
	return line
}

// defaultResponses has the outputs in their own order, but for Dakota, which puts equalities last.
func (p *plan) defaultResponses() []output.Response {
	var first, last []output.Response
	for _, o := range p.lineOutputs() {
		if r := (output.Response{Name: o.Name, Place: o.Place}); p.Protocol == Dakota && o.Role == problem.Constraint && o.Limit.Equality() {
			last = append(last, r)
		} else {
			first = append(first, r)
		}
	}
	return append(first, last...)
}
