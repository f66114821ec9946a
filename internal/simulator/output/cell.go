package output

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/table"
)

var errNoRows = errors.New("the table has no rows")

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
			if x, err := t.Number(row, at.col); err == nil && !number.IsUsualCode(x) {
				column.rest.add(x)
			}
		}
		rows, result.Notes = rows+t.Len(), noteTexts(t.Notes())
		return nil
	})
	switch {
	case err != nil:
		return result, err
	case rows == 0:
		return result, errNoRows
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

// wholeColumn is a column that is reduced to one number. A gap in it is an error, as it may hide the extreme.
type wholeColumn struct {
	column, take string
	missing      *[]float64
}

func (c wholeColumn) read(r io.Reader) (result Result, err error) {
	column, all := codes{missing: c.missing}, reduction{take: c.take}
	var last *table.Table
	err = table.Scan(r, []string{c.column}, func(t *table.Table) error {
		col, err := t.Column(c.column)
		for row := 0; row < t.Len() && err == nil; row++ {
			var x float64
			x, err = t.Number(row, col)
			column.add(code{x, t, row, col})
			all.add(x)
			last = t
		}
		result.Notes = noteTexts(t.Notes())
		return err
	})
	if err != nil || last == nil {
		return result, cmp.Or(err, errNoRows)
	}
	if _, err := last.Last(); err != nil {
		return result, fmt.Errorf("%w; use a pattern that matches the rows that you want", err)
	}
	notes, err := column.check()
	return Result{Value: all.value(), Notes: append(result.Notes, notes...)}, err
}

// noteTexts leaves out the lines of a table's notes, which change from one evaluation to the next.
func noteTexts(notes []table.Note) (texts []string) {
	for _, note := range notes {
		texts = append(texts, note.Text)
	}
	return texts
}
