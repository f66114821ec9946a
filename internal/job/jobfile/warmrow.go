package jobfile

import (
	"errors"
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/parse/table"
	"github.com/atoll-opt/atoll/internal/problem"
)

// vector returns the variables of a row, or NaN for a pinned one that has another value there.
func (w *warmStart) vector(t *table.Table, row int) ([]float64, error) {
	const printing = 1e-6 // by this share, a table may have rounded a derived variable
	x, faults := w.inputs(t, row, w.input)
	now := slices.Clone(x)
	for i, v := range w.variables {
		if !v.Searched() {
			now[i] = v.Start()
		}
	}
	w.derive(now)
	for i, v := range w.variables {
		switch unknown := w.columns.inputs[i] == absent || t.Missing(row, w.columns.inputs[i]); {
		case v.Derived() && (unknown || math.Abs(now[i]-x[i]) <= printing*math.Abs(now[i])):
			x[i] = now[i]
		case w.spec.Variables[i].When != "" && v.Searched() && !math.IsNaN(now[i]): // Where it does not count, its cell may hold anything.
			x[i] = now[i]
		case faults[i] != nil && (v.Searched() || !errors.Is(faults[i], errOutside)):
			return nil, faults[i]
		}
	}
	return x, nil
}

func (w *warmStart) input(t *table.Table, row, i int) (float64, error) {
	x, err := w.cell(t, row, i)
	if v := w.variables[i]; err == nil && !v.Spans(x) {
		low, high := v.Bounds()
		return 0, outside(t, row, w.columns.inputs[i], "from "+v.Format(low)+" to "+v.Format(high))
	}
	return x, err
}

// outputs returns a row's values, or nil unless it has them all. Recorded outputs that have no column are left out.
func (w *warmStart) outputs(t *table.Table, row int) (values []float64, _ error) {
	for i, col := range w.columns.outputs {
		o := w.problem.Outputs()[i]
		if col == absent && o.Role == problem.Recorded {
			continue
		} else if col == absent || t.Missing(row, col) {
			return nil, nil
		}
		x, err := t.Number(row, col)
		if err != nil || math.IsNaN(x) {
			return nil, err
		}
		values = append(values, x)
	}
	return values, nil
}
