package jobfile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/table"
	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem"
)

// errOutside marks a value that a variable cannot take. Its row is left out and not
// refused, because narrowing the variables is the usual reason for a warm start.
var errOutside = errors.New("is not")

// vector returns the variables of a row, or NaN for a pinned one that has another value there.
func (w *warmStart) vector(t *table.Table, row int) ([]float64, error) {
	const printing = 1e-6 // by this share, a table may have rounded a derived variable
	x, faults := make([]float64, len(w.start)), make([]error, len(w.start))
	for i := range x {
		if x[i], faults[i] = w.input(t, row, i); faults[i] != nil {
			x[i] = math.NaN()
		}
	}
	now := slices.Clone(x)
	for i, v := range w.spec.Variables {
		if !searched(v) {
			now[i] = w.start[i]
		}
	}
	if w.box.Derive != nil {
		w.box.Derive(now)
	}
	for i, v := range w.spec.Variables {
		switch unknown := w.columns.inputs[i] == absent || t.Missing(row, w.columns.inputs[i]); {
		case v.Formula != "" && (unknown || math.Abs(now[i]-x[i]) <= printing*math.Abs(now[i])):
			x[i] = now[i]
		case v.When != "" && searched(v) && !math.IsNaN(now[i]): // Where it does not count, its cell may hold anything.
			x[i] = now[i]
		case faults[i] != nil && (searched(v) || !errors.Is(faults[i], errOutside)):
			return nil, faults[i]
		}
	}
	return x, nil
}

func (w *warmStart) input(t *table.Table, row, i int) (float64, error) {
	v, col := w.spec.Variables[i], w.columns.inputs[i]
	if col == absent {
		return w.start[i], nil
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
	low, high := v.Min, v.Max
	if len(v.Values) > 0 {
		low, high = slices.Min(v.Values), slices.Max(v.Values)
	}
	if v.Step > 0 || len(v.Values) > 0 && !slices.Contains(v.Values, x) {
		x = number.Rounding{Digits: 15}.Round(x) // Another program's grid has 0.7000000000000001.
	}
	switch {
	case err != nil, v.Formula != "":
		return x, err
	case math.IsNaN(x):
		return 0, t.CellError(row, col, fmt.Errorf("a variable needs a number, got %s", text.Quote(cell)))
	case x < low || x > high:
		return 0, outside("from " + number.Format(low) + " to " + number.Format(high))
	case v.Integer && x != math.Trunc(x):
		return 0, outside("a whole number")
	}
	return x, nil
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
