package protocol

import (
	"slices"
	"strconv"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/simulator/output"
)

// ResponsesField is the job file's key that gives Numbers.Words.
const ResponsesField = "objective.responses"

// Outputs has an output for each of the numbers, placed among them. Residuals stand in the goal's
// place, under the names that Dakota gives them.
func (n Numbers) Outputs() (line []problem.Output) {
	for i := range n.Residuals {
		line = append(line, problem.Output{Name: "least_sq_term_" + strconv.Itoa(i+1), Role: problem.Goal, Place: i})
	}
	for _, o := range n.Given {
		o.Place = len(line)
		line = append(line, o)
	}
	return line
}

// InOrder returns a response for each of some of the Outputs.
func InOrder(outputs []problem.Output) (responses []output.Response) {
	for _, o := range outputs {
		responses = append(responses, output.Response{Name: o.Name, Place: o.Place})
	}
	return responses
}

// Place works out which output each of the Words is. A word names an output, or else stands for
// the next one that no word names, of the role that roleOf gives.
func (n Numbers) Place(roleOf func(word string) (problem.Role, error)) (responses []output.Response, err error) {
	left := n.Outputs()
	for _, word := range n.Words {
		role, unknown := roleOf(word)
		named := slices.Contains(n.Names, word)
		at := slices.IndexFunc(left, func(o problem.Output) bool {
			return o.Name == word || !named && o.Role == role && !slices.Contains(n.Words, o.Name)
		})
		switch {
		case !named && unknown != nil:
			return nil, Invalid(ResponsesField, "responses: %w, nor one of %s", unknown, text.List(n.Names))
		case !named && role == problem.Recorded:
			responses = append(responses, output.Response{Name: word, Place: output.Unused})
		case at < 0:
			return nil, Invalid(ResponsesField, "responses: %q is one too many, or misspelled: the job's outputs are %s", word, text.List(n.Names))
		default:
			responses = append(responses, output.Response{Name: word, Place: left[at].Place})
			left = slices.Delete(left, at, at+1)
		}
	}
	if len(left) > 0 {
		return nil, Invalid(ResponsesField, "responses has no place for %v", left[0])
	}
	return responses, nil
}
