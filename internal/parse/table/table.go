// Package table reads tables as spreadsheets save them and simulators print
// them. It finds the encoding, the header, the delimiter and the decimal mark,
// and refuses a cell that could be read in two ways.
//
// Rows and columns count from 0, lines from 1.
package table

import (
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

// ErrNoColumn is wrapped by the error for a column that a table does not have.
var ErrNoColumn = errors.New("no column")

// A Table is rows of cells under named columns. It is safe for concurrent use.
type Table struct {
	*layout
	*rows
	notations       []number.Notation // by column
	notes           []Note
	commented       int
	encodingWarning string
	// Of the date that [Table.Dated] has made: it is only a year, or was given its year.
	annual, yearAdded bool
}

// Notes tells what was left out or is in doubt. Of the parts that [Scan] yields, the last has them all.
func (t *Table) Notes() []Note { return t.notes }

func (t *Table) withNote(note string) *Table {
	noted := *t
	noted.notes = append(slices.Clip(t.notes), Note{Text: note})
	return &noted
}

// CommentedRow returns the line of the first comment so far that could be a row, or 0.
func (t *Table) CommentedRow() int { return t.commented }

// Names returns the columns' names. Without a header they are "1", "2" and so on.
func (t *Table) Names() []string { return t.names }

// Column finds a column by its exact name; failing that, blind to letter case
// and spaces; then also to underscores, hyphens and a unit in brackets; and
// last by its position, from 1.
func (t *Table) Column(name string) (int, error) {
	if col := slices.Index(t.names, name); col >= 0 && !slices.Contains(t.names[col+1:], name) {
		return col, nil
	}
	for _, form := range []func(string) string{text.Fold, looseName} {
		var found []int
		want := form(name)
		for col, header := range t.names {
			if header != "" && form(header) == want {
				found = append(found, col)
			}
		}
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			return 0, fmt.Errorf("line %d: columns %d and %d could both be %s", t.below, found[0]+1, found[1]+1, text.Quote(name))
		}
	}
	// A header with values in it may be the first row of a table that has none.
	if col, ok := t.position(name); ok && (t.stated || len(t.names) > 1 && !slices.ContainsFunc(t.names, isValue)) {
		return col, nil
	}
	return 0, t.noColumn(name)
}

// Columns is [Table.Column] for several names.
func (t *Table) Columns(names ...string) (columns []int, err error) {
	columns = make([]int, len(names))
	for i := 0; i < len(names) && err == nil; i++ {
		columns[i], err = t.Column(names[i])
	}
	return columns, err
}

func (t *Table) noColumn(name string) error {
	if t.stated && t.labelled {
		return fmt.Errorf("%w %s: the columns are %s", ErrNoColumn, text.Quote(name), text.List(t.names))
	}
	if t.header == nil {
		return fmt.Errorf("%w %s: the table has no header, so its columns are named 1 to %d", ErrNoColumn, text.Quote(name), len(t.names))
	}
	err := fmt.Errorf("%w %s: line %d has %s", ErrNoColumn, text.Quote(name), t.below, text.List(t.names))
	if t.encodingWarning != "" {
		err = fmt.Errorf("%w; %s", err, t.encodingWarning)
	}
	if _, ok := t.position(name); ok && slices.ContainsFunc(t.names, isValue) {
		return fmt.Errorf("%w%s", err, t.advice(rowOrHeader))
	}
	if nearest := text.Nearest(name, t.names); nearest != "" {
		return fmt.Errorf("%w; did you mean %s?", err, text.Quote(nearest))
	}
	return err
}

// Check returns an error if a row has too many cells, or too few to tell which is which.
func (t *Table) Check(row int) error {
	if fault := t.faults[row]; fault != "" {
		return fmt.Errorf("line %d: %s", t.Line(row), fault)
	}
	return nil
}

// Last returns the last row of a table that has some. It refuses one that looks like text below the table.
func (t *Table) Last() (int, error) {
	row := t.Len() - 1
	if t.lastUnfit == "" {
		return row, nil
	}
	return row, fmt.Errorf("line %d: the last row, which begins with %s, %s", t.Line(row), text.Quote(t.Text(row, 0)), t.lastUnfit)
}

// Missing reports whether a cell of a sound row is empty, or says so as NA, #N/A, NaN, null or "-" do.
func (t *Table) Missing(row, col int) bool {
	return t.isGap(t.Text(row, col)) && t.Check(row) == nil
}

// Number reads a cell in its column's notation. NA and NaN give NaN; an empty
// cell is an error. The error gives the line, the column and the text.
func (t *Table) Number(row, col int) (float64, error) { return t.parse(row, col, t.Text(row, col)) }

// Limit is [Table.Number] for a cell that may also be a limit, as <0.05 and >500 are.
// The side on which the true value then lies is -1 or 1, and else 0.
func (t *Table) Limit(row, col int) (x float64, side int8, err error) {
	cell, side := cutLimit(t.Text(row, col))
	x, err = t.parse(row, col, cell)
	return x, side, err
}

func (t *Table) parse(row, col int, cell string) (float64, error) {
	if err := t.Check(row); err != nil {
		return 0, err
	}
	x, err := t.notations[col].Parse(cell)
	if err != nil {
		if row == 0 && mayBeUnits(t.cells(row)) {
			err = fmt.Errorf("%w; if the line gives units, put them in brackets or delete it", err)
		}
		return 0, t.CellError(row, col, err)
	}
	return x, nil
}

// CellError puts a cell's line and column before err.
func (t *Table) CellError(row, col int, err error) error {
	if cell := t.Text(row, col); t.encodingWarning != "" && utf8.RuneCountInString(cell) < len(cell) {
		err = fmt.Errorf("%w; %s", err, t.encodingWarning)
	}
	return fmt.Errorf("line %d, column %s: %w", t.Line(row), text.Quote(t.names[col]), err)
}
