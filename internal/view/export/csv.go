package export

import (
	"bufio"
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/problem/variable"
	"github.com/atoll-opt/atoll/internal/view/describe"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// lastColumns follow the id, the variables and the outputs.
var lastColumns = []string{"feasible", "status", "cause", "island", "worker", "started", "seconds"}

type csvWriter struct {
	out       *csv.Writer
	variables []*variable.Variable
	reader    evaluation.Reader
	row       []string
}

// CSV returns a Writer of a header and then a row an evaluation. What it writes
// reads back as a warm start.
func CSV(w io.Writer, s *atollv1.JobSpec) Writer {
	reader := evaluation.NewReader(s)
	header, outputs, shared := []string{"id"}, problem.Names(reader.Problem.Named()), map[string]bool{}
	for _, v := range s.GetVariables() {
		shared[v.GetName()] = slices.Contains(outputs, v.GetName())
		header = append(header, heading("x:", v.GetName(), shared[v.GetName()]))
	}
	for _, o := range reader.Problem.Named() {
		if o.Anonymous() {
			header = append(header, o.Name)
		} else {
			header = append(header, heading("c:", o.Name, shared[o.Name]))
		}
	}
	out := csv.NewWriter(bufio.NewWriterSize(w, bufferSize))
	_ = out.Write(append(header, lastColumns...)) // an error stays, for Error to return
	return &csvWriter{out: out, variables: variable.All(s.GetVariables()), reader: reader}
}

// heading keeps a user's name apart from the fixed columns, and from its twin if a variable and an output share it.
func heading(prefix, name string, shared bool) string {
	if shared {
		return prefix + describe.Plain(name)
	}
	return apart(prefix, name, append([]string{"id", problem.Value}, lastColumns...))
}

func apart(prefix, name string, fixed []string) string {
	if slices.Contains(fixed, strings.ToLower(name)) {
		return prefix + name
	}
	return inert(name)
}

// inert drops a terminal's escape codes, and puts a ' before text that a spreadsheet
// would run as a formula, also once it has trimmed it. Text that begins with ' gets
// one too, so that a reader can always strip the first.
func inert(text string) string {
	text = describe.Plain(text)
	if trimmed := strings.TrimLeft(text, " \n"); trimmed != "" && strings.ContainsAny(trimmed[:1], "=+-@\t'") {
		return "'" + text
	}
	return text
}

func (w *csvWriter) Write(batch *atollv1.Evaluations) error {
	worker := inert(batch.GetWorker())
	err := w.reader.Each(batch, func(e *evaluation.Evaluation) {
		w.row = w.appendOutputs(w.appendInputs(append(w.row[:0], strconv.FormatInt(e.ID, 10)), e), e)
		w.row = append(w.row, status(e), inert(e.Failure.GetCause()),
			strconv.Itoa(int(e.Island)), worker, started(e), number.Format(e.Seconds))
		_ = w.out.Write(w.row)
	})
	if err != nil {
		return err
	}
	return w.out.Error()
}

func (w *csvWriter) appendInputs(row []string, e *evaluation.Evaluation) []string {
	for i, v := range w.variables {
		cell := v.Format(e.X[i])
		if describe.IsText(v) {
			cell = inert(cell)
		}
		row = append(row, cell)
	}
	return row
}

// appendOutputs adds the outputs, and whether the point is feasible.
func (w *csvWriter) appendOutputs(row []string, e *evaluation.Evaluation) []string {
	outputs := w.reader.Problem.Named()
	if e.Failed {
		return append(row, make([]string, len(outputs)+1)...)
	}
	for _, o := range outputs {
		row = append(row, number.Format(e.Values[o.Place]))
	}
	return append(row, strconv.FormatBool(e.Feasible()))
}

func (w *csvWriter) Flush() error {
	w.out.Flush()
	return w.out.Error()
}
