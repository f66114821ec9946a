package table

import (
	"fmt"
	"strings"
)

// sketchedCells is how many cells a sketch shows of a row, besides those of the columns that are used.
const sketchedCells = 8

// A Sketch shows how a table was read: its header, and its first and last rows.
type Sketch struct {
	header, first, last string
	rows                int
}

// Add takes in a table, or its next part, of which some columns are used.
func (s *Sketch) Add(t *Table, used []int) {
	if t.Len() == 0 {
		return
	}
	row := func(at int) string {
		return fmt.Sprintf("(line %d): %s", t.Line(at), sketchCells(t.cells(at), used))
	}
	if s.rows == 0 {
		s.header, s.first = fmt.Sprintf("header (line %d): ", t.below), row(0)
		if t.header == nil || t.stated {
			s.header = "columns: "
		}
		s.header += sketchCells(t.names, used)
	}
	s.rows, s.last = s.rows+t.Len(), row(t.Len()-1)
}

// Rows counts the rows so far.
func (s *Sketch) Rows() int { return s.rows }

// Lines has the cells of the used columns in asterisks. It is nil for a table with no rows.
func (s *Sketch) Lines() []string {
	if s.rows == 0 {
		return nil
	}
	return []string{s.header, "first row " + s.first, fmt.Sprintf("last of %d rows %s", s.rows, s.last)}
}

func sketchCells(cells []string, used []int) string {
	isUsed := map[int]bool{}
	for _, col := range used {
		isUsed[col] = true
	}
	var shown []string
	for col, cell := range cells {
		switch {
		case isUsed[col]:
			shown = append(shown, fmt.Sprintf("*%.40s*", cell))
		case col < sketchedCells:
			shown = append(shown, fmt.Sprintf("%.40s", cell))
		case col == sketchedCells || isUsed[col-1]:
			shown = append(shown, "...")
		}
	}
	return strings.Join(shown, " | ")
}
