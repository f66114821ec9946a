package table

import "strings"

// rows holds cells end to end, in little more room than their text and with no pointers for the collector to follow.
type rows struct {
	text   strings.Builder
	ends   []uint32 // by cell: where its text ends
	starts []uint32 // by row: its first cell
	lines  []uint32 // by row
	faults map[int]string

	lastUnfit string // why the last row cannot serve as such
}

// newRows has room for a table of known size, and so leaves no outgrown copies behind.
func newRows(count, width, textBytes int) *rows {
	r := &rows{ends: make([]uint32, 0, count*width), starts: make([]uint32, 0, count), lines: make([]uint32, 0, count)}
	r.text.Grow(textBytes)
	return r
}

func (r *rows) add(row record, fault string) {
	if fault != "" {
		if r.faults == nil {
			r.faults = map[int]string{}
		}
		r.faults[r.Len()] = fault
	}
	r.starts, r.lines = append(r.starts, uint32(len(r.ends))), append(r.lines, uint32(row.line))
	for _, cell := range row.cells {
		r.text.WriteString(cell)
		r.ends = append(r.ends, uint32(r.text.Len()))
	}
	r.lastUnfit = ""
}

// Len returns the number of rows, without the header, comments and blank rows.
func (r *rows) Len() int { return len(r.starts) }

// Line returns the line on which a row begins.
func (r *rows) Line(row int) int { return int(r.lines[row]) }

func (r *rows) width(row int) int {
	if row+1 < r.Len() {
		return int(r.starts[row+1] - r.starts[row])
	}
	return len(r.ends) - int(r.starts[row])
}

func (r *rows) cells(row int) []string {
	cells := make([]string, r.width(row))
	for col := range cells {
		cells[col] = r.Text(row, col)
	}
	return cells
}

// only returns some columns, in no more room than they need.
func (r *rows) only(columns []int) *rows {
	size := 0
	for row := range r.Len() {
		for _, col := range columns {
			size += len(r.Text(row, col))
		}
	}
	kept := newRows(r.Len(), len(columns), size)
	cells := make([]string, len(columns))
	for row := range r.Len() {
		for i, col := range columns {
			cells[i] = r.Text(row, col)
		}
		kept.add(record{line: r.Line(row), cells: cells}, "")
	}
	return kept
}

// A row is one of a table's.
type row struct {
	table *Table
	at    int
}

func (r row) line() int { return r.table.Line(r.at) }

func (r row) text(col int) string { return r.table.Text(r.at, col) }

// detached returns a copy that does not keep the rest of its table in memory.
func (r row) detached() row {
	if r.table == nil || r.table.Len() == 1 {
		return r
	}
	alone := *r.table
	alone.rows = new(rows)
	alone.add(record{line: r.line(), cells: r.table.cells(r.at)}, r.table.faults[r.at])
	return row{table: &alone}
}

// Text returns a cell without its quotes and padding, or "" if the row stops short of it.
func (r *rows) Text(row, col int) string {
	if col >= r.width(row) {
		return ""
	}
	cell, from := int(r.starts[row])+col, uint32(0)
	if cell > 0 {
		from = r.ends[cell-1]
	}
	return r.text.String()[from:r.ends[cell]]
}
