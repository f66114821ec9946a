package jobfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/table"
	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem"
)

// codesToTry is the most rows with a code that are evaluated again, in case it is their true value.
const codesToTry = 3

// A codeWatch holds back the rows that a code for a missing value, such as -9999, would make good or
// feasible, until the rest of the table shows whether the number is one among others.
type codeWatch struct {
	low, high []float64 // of the other numbers of each goal and each constraint
	held      []heldRow

	count int // of the rows whose values were left out
	first error
}

type heldRow struct {
	x, values []float64
	codes     []int // places among the values
	fault     error
}

func newCodeWatch(p *problem.Problem) codeWatch {
	n := p.Count(problem.Goal) + p.Count(problem.Constraint)
	return codeWatch{low: slices.Repeat([]float64{math.Inf(1)}, n), high: slices.Repeat([]float64{math.Inf(-1)}, n)}
}

// holdBack reports whether a row has such a number. A code on the bad side ranks its point rightly.
func (w *warmStart) holdBack(t *table.Table, row int, x, values []float64) bool {
	c, r := &w.codes, heldRow{x: x, values: values}
	for i, o := range w.problem.Outputs()[:len(c.low)] {
		switch value, col := values[i], w.columns.outputs[i]; {
		case !number.IsUsualCode(value):
			c.low[i], c.high[i] = min(c.low[i], value), max(c.high[i], value)
		case o.Role == problem.Goal && value < 0 != o.Maximize, o.Role == problem.Constraint && o.Limit.Excess(value) == 0:
			r.codes = append(r.codes, i)
			r.fault = t.CellError(row, col, fmt.Errorf("%s looks like a code for a missing value", text.Quote(t.Text(row, col))))
		}
	}
	if r.codes != nil && len(c.held) < w.limit {
		c.held = append(c.held, r)
	} else if r.codes != nil {
		c.count, c.first = c.count+1, cmp.Or(c.first, r.fault)
	}
	return r.codes != nil
}

// release takes the rows that were held back as they are, if their numbers lie among the rest.
func (w *warmStart) release() (err error) {
	c, tried := &w.codes, 0
	for _, r := range c.held {
		if !slices.ContainsFunc(r.codes, func(i int) bool { return r.values[i] < c.low[i] || r.values[i] > c.high[i] }) {
			w.addEvaluated(r.x, r.values)
			continue
		}
		c.count, c.first = c.count+1, cmp.Or(c.first, r.fault)
		if tried++; tried <= codesToTry {
			err = cmp.Or(err, w.addPending(r.x))
		}
	}
	return err
}
