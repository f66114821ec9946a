package jobfile

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/table"
	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// A warmStart gathers the points of a table, in bounded memory.
type warmStart struct {
	spec    *atollv1.JobSpec
	problem *problem.Problem
	columns *warmColumns
	choices []choiceIndex // by variable

	best    *spec.BestPoints // of those with values
	pending []*atollv1.Point // the first of those without

	usable, failed, outside int // rows
	firstOutside            error
}

func (f *File) readWarmStart(dir, path string) error {
	if !filepath.IsAbs(path) {
		path = filepath.Join(dir, path)
	}
	file, err := os.Open(path)
	if errors.Is(err, os.ErrNotExist) && filepath.Ext(path) == "" {
		return fmt.Errorf("%w; to start from an earlier job, write warm_start: {job: %s}", withoutPath(err), filepath.Base(path))
	} else if err != nil {
		return withoutPath(err)
	}
	defer file.Close()
	w := newWarmStart(f.Spec)
	if err := table.Scan(file, wantedColumns(f.Spec.Variables, w.problem), w.addAll); err != nil {
		return withoutPath(err)
	}
	points, err := w.points()
	f.Spec.WarmStart, f.Notes = &atollv1.WarmStart{Points: points}, w.notes(len(points))
	return err
}

func newWarmStart(s *atollv1.JobSpec) *warmStart {
	p := spec.Problem(s)
	w := &warmStart{spec: s, problem: p, best: spec.NewBestPoints(p, len(s.Variables)), choices: make([]choiceIndex, len(s.Variables))}
	for i, v := range s.Variables {
		if len(v.Choices) > 0 {
			w.choices[i] = newChoiceIndex(v.Choices)
		}
	}
	return w
}

func (w *warmStart) addAll(t *table.Table) (err error) {
	if w.columns == nil {
		if w.columns, err = findColumns(t, w.spec.Variables, w.problem); err != nil {
			return err
		}
	}
	for row := range t.Len() {
		if err := w.add(t, row); err != nil {
			return err
		}
	}
	return nil
}

func (w *warmStart) add(t *table.Table, row int) error {
	if err := t.Check(row); err != nil {
		return err
	}
	if col := w.columns.status; col != absent && strings.EqualFold(t.Text(row, col), "failed") {
		w.failed++
		return nil
	}
	x := make([]float64, len(w.spec.Variables))
	for i := range x {
		var err error
		if x[i], err = w.input(t, row, i); errors.Is(err, errOutside) {
			if w.outside++; w.outside == 1 {
				w.firstOutside = err
			}
			return nil
		} else if err != nil {
			return err
		}
	}
	values, err := w.outputs(t, row)
	if w.usable++; values != nil {
		w.best.Add(x, values)
	} else if len(w.pending) < w.best.Limit() {
		w.pending = append(w.pending, &atollv1.Point{X: x})
	}
	return err
}

// errOutside marks a value that a variable cannot take. Its row is left out and not
// refused, because narrowing the variables is the usual reason for a warm start.
var errOutside = errors.New("is not")

func (w *warmStart) input(t *table.Table, row, i int) (float64, error) {
	v, col := w.spec.Variables[i], w.columns.inputs[i]
	if col == absent {
		return v.Min, nil
	}
	cell := t.Text(row, col)
	outside := func(rule string) error {
		return t.CellError(row, col, fmt.Errorf("%s %w %s", text.Quote(cell), errOutside, rule))
	}
	if len(v.Choices) > 0 {
		for _, name := range []string{strings.TrimPrefix(cell, "'"), cell} { // An export guards formulas with a '.
			if position, found := w.choices[i].find(name); found {
				return float64(position), nil
			}
		}
		return 0, outside("one of " + text.List(v.Choices))
	}
	x, err := t.Number(row, col)
	switch {
	case err != nil:
		return 0, err
	case math.IsNaN(x):
		return 0, t.CellError(row, col, fmt.Errorf("a variable needs a number, got %s", text.Quote(cell)))
	case x < v.Min || x > v.Max:
		return 0, outside("from " + number.Format(v.Min) + " to " + number.Format(v.Max))
	case v.Integer && x != math.Trunc(x):
		return 0, outside("a whole number")
	}
	return x, nil
}

// outputs returns a row's values, or nil unless it has them all.
func (w *warmStart) outputs(t *table.Table, row int) ([]float64, error) {
	values := make([]float64, len(w.columns.outputs))
	for i, col := range w.columns.outputs {
		if col == absent || t.Missing(row, col) {
			return nil, nil
		}
		var err error
		if values[i], err = t.Number(row, col); err != nil || math.IsNaN(values[i]) {
			return nil, err
		}
	}
	return values, nil
}

// points returns the best evaluated points and then the others. Each kind may have half the room.
func (w *warmStart) points() ([]*atollv1.Point, error) {
	switch {
	case w.usable > 0:
		best, limit := w.best.Points(), w.best.Limit()
		best = best[:min(len(best), max(limit-len(w.pending), limit/2))]
		return slices.Concat(best, w.pending[:min(len(w.pending), limit-len(best))]), nil
	case w.outside > 0:
		return nil, fmt.Errorf("no row fits the variables: %w", w.firstOutside)
	case w.failed > 0:
		return nil, errors.New("every row is a failed evaluation")
	}
	return nil, errors.New("there are no rows below the header")
}

func (w *warmStart) notes(kept int) (notes []string) {
	note := func(format string, args ...any) { notes = append(notes, "warm start: "+fmt.Sprintf(format, args...)) }
	rows := w.usable + w.failed + w.outside
	if w.outside > 0 {
		note("left out %d of %d rows that the variables cannot take, first at %v", w.outside, rows, w.firstOutside)
	}
	if w.failed > 0 {
		note("left out %d of %d rows as failed evaluations", w.failed, rows)
	}
	if kept < w.usable {
		note("kept %d of %d points, which is the limit", kept, w.usable)
	}
	if i := slices.Index(w.columns.outputs, absent); i >= 0 && w.problem.Outputs()[i].Role != problem.Goal {
		note("the points will be evaluated again, as there is no column for the %v", w.problem.Outputs()[i])
	}
	return notes
}
