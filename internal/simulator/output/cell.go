package output

import (
	"errors"
	"fmt"
	"io"

	"github.com/atoll-opt/atoll/internal/parse/table"
)

// cell is a place in a table. Its row counts from 1, and 0 is the last.
type cell struct {
	column  string
	row     int
	missing *[]float64
}

func (c cell) read(r io.Reader) (result Result, err error) {
	var at code
	column, rows := codes{missing: c.missing}, 0
	err = table.Scan(r, []string{c.column}, func(t *table.Table) (err error) {
		if at.col, err = t.Column(c.column); err != nil {
			return err
		}
		if c.row == 0 && t.Len() > 0 {
			at.table = t
		} else if rows < c.row && c.row <= rows+t.Len() {
			at.table, at.row = t, c.row-rows-1
		}
		for row := range t.Len() {
			if x, err := t.Number(row, at.col); err == nil && !isUsualCode(x) {
				column.rest.add(x)
			}
		}
		rows, result.Notes = rows+t.Len(), noteTexts(t)
		return nil
	})
	switch {
	case err != nil:
		return result, err
	case rows == 0:
		return result, errors.New("the table has no rows")
	case at.table == nil:
		return result, fmt.Errorf("the table has no row %d: it ends at row %d", c.row, rows)
	case c.row == 0:
		if at.row, err = at.table.Last(); err != nil {
			return result, fmt.Errorf("%w; give the number of the row that you want, or use a pattern", err)
		}
	}
	if at.value, err = at.table.Number(at.row, at.col); err != nil {
		return result, err
	}
	if column.listed(at.value) {
		return result, at.gap()
	}
	column.add(at)
	notes, err := column.check()
	return Result{Value: at.value, Notes: append(result.Notes, notes...)}, err
}

// noteTexts leaves out the lines of a table's notes, which change from one evaluation to the next.
func noteTexts(t *table.Table) (texts []string) {
	for _, note := range t.Notes() {
		texts = append(texts, note.Text)
	}
	return texts
}
