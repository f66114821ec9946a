package export

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// jsonWriter builds each line itself, as encoding/json would neither keep the
// variables in order nor take an infinity.
type jsonWriter struct {
	out                    *bufio.Writer
	spec                   *atollv1.JobSpec
	reader                 evaluation.Reader
	variables, constraints []string // each name as a key, with any comma before it
	outputs                []string // likewise; nil unless the goals are named or an output is recorded
	line                   []byte
}

// JSONLines returns a Writer of one JSON object a line. JSON has no infinite
// numbers, so those are written as strings.
func JSONLines(w io.Writer, s *atollv1.JobSpec) Writer {
	reader := evaluation.NewReader(s)
	var variables []string
	for _, v := range s.GetVariables() {
		variables = append(variables, v.GetName())
	}
	writer := &jsonWriter{
		out: bufio.NewWriterSize(w, bufferSize), spec: s, reader: reader,
		variables: keys(variables), constraints: keys(problem.Names(reader.Problem.With(problem.Constraint))),
	}
	if s.GetGoal() != "" || len(s.GetGoals()) > 0 || len(s.GetRecorded()) > 0 {
		writer.outputs = keys(problem.Names(scalars(reader)))
	}
	return writer
}

func keys(names []string) []string {
	all, comma := make([]string, len(names)), ""
	for i, name := range names {
		all[i], comma = comma+quote(name)+":", ","
	}
	return all
}

func quote(text string) string {
	quoted, _ := json.Marshal(text) // cannot fail on a string
	return string(quoted)
}

func (w *jsonWriter) Write(batch *atollv1.Evaluations) error {
	worker := quote(batch.GetWorker())
	var writeErr error
	err := w.reader.Each(batch, func(e *evaluation.Evaluation) {
		w.line = w.appendOutputs(w.appendInputs(fmt.Appendf(w.line[:0], `{"id":%d`, e.ID), e), e)
		w.line = fmt.Appendf(w.line, `,"island":%d,"worker":%s,"started":"%s","seconds":%s}`+"\n",
			e.Island, worker, started(e), number.JSON(e.Seconds))
		_, writeErr = w.out.Write(w.line) // once it has failed it fails each time
	})
	if err != nil {
		return err
	}
	return writeErr
}

func (w *jsonWriter) appendInputs(line []byte, e *evaluation.Evaluation) []byte {
	line = append(line, `,"x":{`...)
	for i, v := range w.spec.GetVariables() {
		text := number.FormatAs(v, e.X[i])
		if len(v.GetChoices()) > 0 {
			text = quote(text)
		}
		line = append(append(line, w.variables[i]...), text...)
	}
	return append(line, '}')
}

func (w *jsonWriter) appendOutputs(line []byte, e *evaluation.Evaluation) []byte {
	if e.Failed {
		if line = append(line, `,"value":null,"constraints":null`...); w.outputs != nil {
			line = append(line, `,"outputs":null`...)
		}
		return fmt.Appendf(line, `,"feasible":null,"status":"%s","cause":%s,"stderr":%s`,
			status(e), quote(e.Failure.GetCause()), quote(e.Failure.GetStderr()))
	}
	p := w.reader.Problem
	line = fmt.Appendf(line, `,"value":%s,"constraints":`, number.JSON(p.Select(problem.Goal, e.Values)[0]))
	if line = appendObject(line, w.constraints, p.Select(problem.Constraint, e.Values)); w.outputs != nil {
		line = appendObject(append(line, `,"outputs":`...), w.outputs, e.Values)
	}
	return fmt.Appendf(line, `,"feasible":%t,"status":"%s"`, e.Feasible(), status(e))
}

func appendObject(line []byte, keys []string, values []float64) []byte {
	line = append(line, '{')
	for i, key := range keys {
		line = append(append(line, key...), number.JSON(values[i])...)
	}
	return append(line, '}')
}

func (w *jsonWriter) Flush() error { return w.out.Flush() }
