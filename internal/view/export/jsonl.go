package export

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	"github.com/atoll-opt/atoll/internal/job/spec"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// jsonWriter builds each line itself, as encoding/json would neither keep the
// variables in order nor take an infinity.
type jsonWriter struct {
	out                    *bufio.Writer
	spec                   *atollv1.JobSpec
	variables, constraints []string // each name as a key, with any comma before it
	line                   []byte
}

// JSONLines returns a Writer of one JSON object a line. JSON has no infinite
// numbers, so those are written as strings.
func JSONLines(w io.Writer, s *atollv1.JobSpec) Writer {
	return &jsonWriter{
		out: bufio.NewWriterSize(w, bufferSize), spec: s,
		variables: keys(s.GetVariables()), constraints: keys(s.GetConstraints()),
	}
}

func keys[T interface{ GetName() string }](named []T) []string {
	all, comma := make([]string, len(named)), ""
	for i, n := range named {
		all[i], comma = comma+quote(n.GetName())+":", ","
	}
	return all
}

func quote(text string) string {
	quoted, _ := json.Marshal(text) // cannot fail on a string
	return string(quoted)
}

func number(x float64) string {
	if math.IsInf(x, 0) || math.IsNaN(x) {
		return quote(spec.Number(x))
	}
	return spec.Number(x)
}

func (w *jsonWriter) Write(batch *atollv1.Evaluations) error {
	worker := quote(batch.GetWorker())
	var writeErr error
	err := evaluation.Each(w.spec, batch, func(e *evaluation.Evaluation) {
		w.line = w.appendOutputs(w.appendInputs(fmt.Appendf(w.line[:0], `{"id":%d`, e.ID), e), e)
		w.line = fmt.Appendf(w.line, `,"island":%d,"worker":%s,"started":"%s","seconds":%s}`+"\n",
			e.Island, worker, started(e), number(e.Seconds))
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
		text := spec.Format(v, e.X[i])
		if len(v.GetChoices()) > 0 {
			text = quote(text)
		}
		line = append(append(line, w.variables[i]...), text...)
	}
	return append(line, '}')
}

func (w *jsonWriter) appendOutputs(line []byte, e *evaluation.Evaluation) []byte {
	if e.Failure != nil {
		return fmt.Appendf(line, `,"value":null,"constraints":null,"feasible":null,"status":"%s","cause":%s,"stderr":%s`,
			status(e), quote(e.Failure.GetCause()), quote(e.Failure.GetStderr()))
	}
	line = fmt.Appendf(line, `,"value":%s,"constraints":{`, number(e.Value))
	for i, c := range e.Constraints {
		line = append(append(line, w.constraints[i]...), number(c)...)
	}
	return fmt.Appendf(line, `},"feasible":%t,"status":"%s"`, e.Feasible, status(e))
}

func (w *jsonWriter) Flush() error { return w.out.Flush() }
