package output

import (
	"fmt"
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/table"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

const (
	// A code is far outside a column if it is this many times as far from 0 as any other value on its side.
	farFactor = 3
	// From number.HugeCode up a column may well span decades, so a code must stand out by hugeFactor.
	hugeFactor = 1e4
)

// A span is the range of some numbers.
type span struct {
	min, max float64
	count    int
}

func (s *span) add(x float64) {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return
	}
	if s.count++; s.count == 1 {
		s.min, s.max = x, x
	}
	s.min, s.max = min(s.min, x), max(s.max, x)
}

func (s span) farFrom(x float64) bool {
	factor := float64(farFactor)
	if math.Abs(x) >= number.HugeCode {
		factor = hugeFactor
	}
	return x/factor < min(s.min, 0) || x/factor > max(s.max, 0)
}

// codes looks through a column for numbers that stand for a gap.
type codes struct {
	missing *[]float64 // the job's, or nil
	rest    span       // of the numbers that are no codes
	found   []code     // the first of each value
}

// A code is a cell that may stand for a gap.
type code struct {
	value    float64
	table    *table.Table
	row, col int
}

func (c *codes) listed(x float64) bool { return c.missing != nil && number.IsAmong(x, *c.missing) }

func (c *codes) add(cell code) {
	switch x := cell.value; {
	case !c.listed(x) && !number.IsUsualCode(x):
		c.rest.add(x)
	case !slices.ContainsFunc(c.found, func(seen code) bool { return number.IsAmong(x, []float64{seen.value}) }):
		c.found = append(c.found, cell)
	}
}

// check refuses a code that lies far outside the rest, if it is listed or there is no list.
// It returns a note on one that may be data. An empty list says that all are.
func (c *codes) check() (notes []string, err error) {
	for _, cell := range c.found {
		far, x := c.rest.farFrom(cell.value), cell.value
		switch {
		case c.listed(x):
			if far { // Otherwise it may be a result, as 0 is.
				return nil, cell.gap()
			}
		case c.missing == nil && far && c.rest.count > 0:
			return nil, cell.errorf("looks like a code for a missing value, as the other values run from %.6g to %.6g; "+
				"add missing: [%.7g] if it is one, or missing: [] if it is data", c.rest.min, c.rest.max, x)
		case (c.missing == nil || len(*c.missing) > 0) && (far || x < c.rest.min || x > c.rest.max):
			notes = append(notes, fmt.Sprintf("%.7g was read as data; if it stands for a missing value, list it under missing", x))
		}
	}
	return notes, nil
}

func (c code) gap() error { return c.errorf("is listed under missing, so the result has a gap") }

func (c code) errorf(format string, args ...any) error {
	return c.table.CellError(c.row, c.col, fmt.Errorf("%s %s", text.Quote(c.table.Text(c.row, c.col)), fmt.Sprintf(format, args...)))
}
