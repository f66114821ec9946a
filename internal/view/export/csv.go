package export

import (
	"bufio"
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	"github.com/atoll-opt/atoll/internal/job/spec"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// lastColumns follow the id, the variables, the value and the constraints.
var lastColumns = []string{"feasible", "status", "cause", "island", "worker", "started", "seconds"}

type csvWriter struct {
	out  *csv.Writer
	spec *atollv1.JobSpec
	row  []string
}

// CSV returns a Writer of a header and then a row an evaluation. What it writes
// reads back as a warm start.
func CSV(w io.Writer, s *atollv1.JobSpec) Writer {
	header := []string{"id"}
	for _, v := range s.GetVariables() {
		header = append(header, heading("x:", v.GetName()))
	}
	header = append(header, "value")
	for _, c := range s.GetConstraints() {
		header = append(header, heading("c:", c.GetName()))
	}
	out := csv.NewWriter(bufio.NewWriterSize(w, bufferSize))
	_ = out.Write(append(header, lastColumns...)) // an error stays, for Error to return
	return &csvWriter{out: out, spec: s}
}

// heading keeps a user's name apart from the fixed columns.
func heading(prefix, name string) string {
	if lower := strings.ToLower(name); lower == "id" || lower == "value" || slices.Contains(lastColumns, lower) {
		return prefix + name
	}
	return inert(name)
}

// inert puts a ' before text that a spreadsheet would run as a formula, also
// once it has trimmed it. Text that begins with ' gets one too, so that a reader
// can always strip the first.
func inert(text string) string {
	if trimmed := strings.TrimLeft(text, " \n"); trimmed != "" && strings.ContainsAny(trimmed[:1], "=+-@\t\r'") {
		return "'" + text
	}
	return text
}

func (w *csvWriter) Write(batch *atollv1.Evaluations) error {
	worker := inert(batch.GetWorker())
	err := evaluation.Each(w.spec, batch, func(e *evaluation.Evaluation) {
		w.row = w.appendOutputs(w.appendInputs(append(w.row[:0], strconv.FormatInt(e.ID, 10)), e), e)
		w.row = append(w.row, status(e), inert(e.Failure.GetCause()),
			strconv.Itoa(int(e.Island)), worker, started(e), spec.Number(e.Seconds))
		_ = w.out.Write(w.row)
	})
	if err != nil {
		return err
	}
	return w.out.Error()
}

func (w *csvWriter) appendInputs(row []string, e *evaluation.Evaluation) []string {
	for i, v := range w.spec.GetVariables() {
		cell := spec.Format(v, e.X[i])
		if len(v.GetChoices()) > 0 {
			cell = inert(cell)
		}
		row = append(row, cell)
	}
	return row
}

// appendOutputs adds the value, the constraints and whether they are met.
func (w *csvWriter) appendOutputs(row []string, e *evaluation.Evaluation) []string {
	if e.Failure != nil {
		return append(row, make([]string, len(e.Constraints)+2)...)
	}
	row = append(row, spec.Number(e.Value))
	for _, c := range e.Constraints {
		row = append(row, spec.Number(c))
	}
	return append(row, strconv.FormatBool(e.Feasible))
}

func (w *csvWriter) Flush() error {
	w.out.Flush()
	return w.out.Error()
}
