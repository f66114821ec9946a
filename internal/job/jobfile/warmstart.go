package jobfile

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/parse/table"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// A warmStart gathers the points of a table, in bounded memory.
type warmStart struct {
	pointTable
	box   optimizer.Config // the variables alone, as the search meets the rules and rounds by itself
	limit int

	best    *spec.Translation // of the points with values
	pending []*atollv1.Point  // the first of those without
	codes   codeWatch
	strays  []strayColumn

	evaluated, unevaluated, failed, outside int // rows
	firstOutside                            error
}

func (f *File) readWarmStart(dir, path string) error {
	w := newWarmStart(f.Spec)
	err := w.readFile(dir, path, w)
	if errors.Is(err, os.ErrNotExist) && filepath.Ext(path) == "" {
		return fmt.Errorf("%w; to start from an earlier job, write warm_start: {job: %s}", err, filepath.Base(path))
	} else if err != nil {
		return err
	}
	points, notes, err := w.points()
	f.Spec.WarmStart, f.Notes = &atollv1.WarmStart{Points: points}, append(f.Notes, notes...)
	return err
}

func newWarmStart(s *atollv1.JobSpec) *warmStart {
	w := &warmStart{pointTable: newPointTable(s)}
	w.limit, w.codes = spec.NewBestPoints(w.problem, len(s.Variables)).Limit(), newCodeWatch(w.problem)
	w.box = optimizer.Config{Variables: spec.Config(s).Variables, Derive: w.derive}
	for i := range w.box.Variables {
		w.box.Variables[i].Round = nil
	}
	return w
}

func (w *warmStart) begin(t *table.Table) (err error) {
	if err := w.columns.findResults(w.problem); err != nil {
		return err
	}
	w.strays = w.findStrays(t)
	w.best, err = spec.NewTranslation(w.earlierJob(), w.spec)
	return err
}

// earlierJob returns the job that the table could have come from: this one, less what has no column.
func (w *warmStart) earlierJob() *atollv1.JobSpec {
	s := proto.CloneOf(w.spec)
	for i, col := range w.columns.inputs {
		if col == absent && w.variables[i].Searched() {
			s.Variables[i].Name = "" // It keeps its place in a vector, but matches nothing.
		}
	}
	s.Recorded = nil
	for i, o := range w.problem.With(problem.Recorded) {
		if w.columns.outputs[o.Place] != absent {
			s.Recorded = append(s.Recorded, w.spec.Recorded[i])
		}
	}
	return s
}

func (w *warmStart) add(t *table.Table, row int) error {
	hasStatus := func(status string) bool {
		return w.columns.status != absent && strings.EqualFold(t.Text(row, w.columns.status), status)
	}
	if hasStatus("failed") {
		w.failed++
		return nil
	}
	x, err := w.vector(t, row)
	if errors.Is(err, errOutside) { // Narrowing the variables is the usual reason for a warm start.
		w.outside, w.firstOutside = w.outside+1, cmp.Or(w.firstOutside, err)
		return nil
	} else if err != nil {
		return err
	}
	for i := range w.strays {
		w.strays[i].see(t, row)
	}
	values, err := w.outputs(t, row)
	switch {
	case err != nil:
		return err
	case values == nil:
		w.unevaluated++
		return w.addPending(x)
	case hasStatus("ok"), !w.holdBack(t, row, x, values): // an export has no codes for gaps
		w.addEvaluated(x, values)
	}
	return nil
}

func (w *warmStart) addEvaluated(x, values []float64) {
	w.evaluated++
	w.best.Add(x, values)
}

func (w *warmStart) addPending(x []float64) (err error) {
	if len(w.pending) < w.limit {
		x, err = w.box.Nearest(x)
		w.pending = append(w.pending, &atollv1.Point{X: x})
	}
	return err
}

// points returns the best evaluated points and then the others. Each kind may have half the room.
func (w *warmStart) points() (points []*atollv1.Point, notes []string, err error) {
	if err := w.release(); err != nil {
		return nil, nil, err
	}
	switch {
	case w.evaluated+len(w.pending) > 0:
	case w.outside > 0:
		return nil, nil, fmt.Errorf("no row fits the variables: %w", w.firstOutside)
	case w.failed > 0:
		return nil, nil, errors.New("every row is a failed evaluation")
	default:
		return nil, nil, errNoRows
	}
	for _, c := range w.strays {
		if c.varies && c.certain {
			w.best.Discredit(fmt.Sprintf("the column %q varies and is no variable of this job", c.name))
		}
	}
	known, again, err := w.best.Points()
	pending := slices.Concat(again, w.pending)
	points = known[:min(len(known), max(w.limit-len(pending), w.limit/2))]
	points = slices.Concat(points, pending[:min(len(pending), w.limit-len(points))])
	return points, w.notes(len(known), len(again), len(points)), err
}

func (w *warmStart) notes(known, again, kept int) (notes []string) {
	note := func(format string, args ...any) { notes = append(notes, "warm start: "+fmt.Sprintf(format, args...)) }
	for _, n := range w.tableNotes {
		note("%v", n)
	}
	usable := w.evaluated + w.unevaluated
	rows := usable + w.failed + w.outside + w.codes.count
	if w.outside > 0 {
		note("left out %d of %d rows that the variables cannot take, first at %v", w.outside, rows, w.firstOutside)
	}
	if w.failed > 0 {
		note("left out %d of %d rows as failed evaluations", w.failed, rows)
	}
	if c := w.codes; c.count > 0 {
		note("%v; left out the values of %d of %d rows for that, and %d will be evaluated again", c.first, c.count, rows, min(c.count, codesToTry))
	}
	if stale := min(w.evaluated, w.limit) - known; stale > 0 {
		why := "they lie off a step or a list, break a rule, or differ in a variable that is now pinned or derived"
		if changes := w.best.Changes(); len(changes) > 0 {
			why = changes[0]
		}
		note("the values of %d of %d rows do not hold, as %s; the best %d will be evaluated again", stale, rows, why, again)
	}
	if i := slices.IndexFunc(w.strays, func(c strayColumn) bool { return c.varies }); i >= 0 && known > 0 {
		note("the column %q varies and is no variable or output of this job; if it was a variable, the values do not hold, so remove the outputs' columns", w.strays[i].name)
	}
	if kept == w.limit && kept < usable {
		note("kept %d of %d points, which is the limit", kept, usable)
	}
	if i := slices.Index(w.columns.outputs, absent); i >= 0 {
		if o := w.problem.Outputs()[i]; o.Role != problem.Recorded && o.Name != problem.Value {
			note("the points will be evaluated again, as there is no column for the %v", o)
		}
	}
	return notes
}
