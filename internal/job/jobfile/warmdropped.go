package jobfile

import (
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/table"
	"github.com/atoll-opt/atoll/internal/problem"
)

// A strayColumn is one that stands among the variables of an export, but is none of this job's.
type strayColumn struct {
	name string
	col  int
	// certain is false for one that may as well be the first output of the earlier job.
	certain bool

	first  *string
	varies bool
}

// findStrays returns none unless t is an export, which lists id, the variables, the outputs and then feasible.
func (w *warmStart) findStrays(t *table.Table) (strays []strayColumn) {
	names := t.Names()
	end := slices.Index(names, "feasible")
	if names[0] != "id" || w.columns.status != end+1 {
		return nil
	}
	for _, col := range w.columns.outputs {
		if col != absent {
			end = min(end, col)
		}
	}
	if at := slices.Index(names, problem.Value); at >= 0 {
		end = min(end, at)
	}
	for col := 1; col < end && !strings.HasPrefix(names[col], "c:"); col++ {
		if !slices.Contains(w.columns.inputs, col) {
			certain := names[end] == problem.Value || col < slices.Max(w.columns.inputs) || strings.HasPrefix(names[col], "x:")
			strays = append(strays, strayColumn{name: names[col], col: col, certain: certain})
		}
	}
	return strays
}

func (c *strayColumn) see(t *table.Table, row int) {
	cell := t.Text(row, c.col)
	if c.first == nil {
		c.first = new(strings.Clone(cell))
	}
	c.varies = c.varies || cell != *c.first
}
