package output

import (
	"errors"
	"fmt"
	"io"

	"github.com/atoll-opt/atoll/internal/parse/table"
)

// cell is a place in a table. Its row counts from 1, and 0 is the last.
type cell struct {
	column string
	row    int
}

func (c cell) read(r io.Reader) (float64, error) {
	var part *table.Table
	var row, rows int
	err := table.Scan(r, []string{c.column}, func(t *table.Table) error {
		if c.row == 0 && t.Len() > 0 {
			part, row = t, t.Len()-1
		} else if rows < c.row && c.row <= rows+t.Len() {
			part, row = t, c.row-rows-1
		}
		rows += t.Len()
		_, err := t.Column(c.column)
		return err
	})
	switch {
	case err != nil:
		return 0, err
	case rows == 0:
		return 0, errors.New("the table has no rows")
	case part == nil:
		return 0, fmt.Errorf("the table has no row %d: it ends at row %d", c.row, rows)
	}
	column, err := part.Column(c.column)
	if err != nil {
		return 0, err
	}
	return part.Number(row, column)
}
