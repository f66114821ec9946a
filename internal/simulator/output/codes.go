package output

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/atoll-opt/atoll/internal/parse/table"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

const (
	// A code is far outside a column if it is this many times as far from 0 as any other value on its side.
	farFactor = 3
	// From hugeCode up a column may well span decades, so a code must stand out by hugeFactor.
	hugeCode, hugeFactor = 1e10, 1e4
)

var (
	// fillValues are those of 16-bit integers, Campbell's loggers, well logs, Raven, netCDF, Surfer and the largest floats.
	fillValues = []float64{-32768, -32767, 32767, 65535, -6999, -999.25, -1.2345, 9.96921e36, 1.70141e38,
		math.MaxFloat32, -math.MaxFloat32, 3.4e38, -3.4e38, math.MaxFloat64, -math.MaxFloat64}
	// codeDigits fits -99, 999, -999.9, -8888, 1e20 and their like, written with an exponent.
	codeDigits = regexp.MustCompile(`^(?:-9\.90*e\+01|-?9\.99+0*e\+(?:0[2-9]|[1-9]\d+)|-9\.99+0*e\+01|-(?:8\.88+|7\.77+)0*e\+0[2-6]|-?1\.0+e\+[1-9]\d+)$`)
)

// isUsualCode reports whether x is a number that files commonly have for a gap.
func isUsualCode(x float64) bool {
	if isAmong(x, fillValues) {
		return true
	}
	if math.Abs(x) < 99 {
		return false
	}
	digits := strconv.FormatFloat(x, 'e', 6, 64) // Single precision's error is rounded away.
	return codeDigits.MatchString(digits)
}

// isAmong allows for a code that has been through single precision.
func isAmong(x float64, codes []float64) bool {
	return slices.ContainsFunc(codes, func(code float64) bool {
		return x == code || (code != math.Trunc(code) || math.Abs(code) >= hugeCode) && math.Abs(x-code) <= 1e-6*math.Abs(code)
	})
}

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
	if math.Abs(x) >= hugeCode {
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

func (c *codes) listed(x float64) bool { return c.missing != nil && isAmong(x, *c.missing) }

func (c *codes) add(cell code) {
	switch x := cell.value; {
	case !c.listed(x) && !isUsualCode(x):
		c.rest.add(x)
	case !slices.ContainsFunc(c.found, func(seen code) bool { return isAmong(x, []float64{seen.value}) }):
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
