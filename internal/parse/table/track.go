package table

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/text"
)

const noteJump = "rows that follow each other have the same key and different values; this was taken for a jump, and the last counts"

// A track is what has been seen of the rows that share a group's keys.
type track struct {
	first, last row

	// At the last level only.
	latest    placedRow // the last row that has a place on the axis
	direction int       // along the axis: 1, -1 or not yet known
	began     uint32    // the line where the last row's event began
	changed   bool      // that event has rows that differ
}

// A placedRow is a row with its place on the axis.
type placedRow struct {
	row
	position float64
}

func (t *track) extend(table *Table, rows []int32) {
	if t.first.table == nil {
		t.first = row{table, int(rows[0])}.detached()
	}
	t.last, t.latest.row = row{table, int(rows[len(rows)-1])}.detached(), t.latest.detached()
}

// events tells a solver's events from a table that needs another key. An event is the
// rows that follow each other with one time, as Modelica writes before and after a jump.
type events struct {
	count, changed int
	atStart        bool  // a track's first event has rows that differ
	jump           error // what to say of the first jump that mattered, if it was none
}

// check refuses jumps if they are the rule from the start, as the rows of a profile would be.
func (e events) check() error {
	if e.atStart && 2*e.changed > e.count {
		return e.jump
	}
	return nil
}

func (p *pairing) noteJump(r row) {
	if p.events.jump == nil {
		p.events.jump = p.repeated(int(p.starts[r.at]), r)
	}
}

// follow goes along a group's rows in the table's order, to find the events and to interpolate.
func (p *pairing) follow(g group, column *keys, rows []int32) error {
	t := &p.tracks[g.id]
	before, firstLine := t.last, cmp.Or(t.first, row{column.table, int(rows[0])}).line()
	for _, at := range rows {
		next := placedRow{row{column.table, int(at)}, column.position(int(at), p.Times)}
		same, differs := p.sameEvent(before, next, column.col)
		if !same {
			t.began, t.changed = uint32(next.line()), false
			p.events.count++
		}
		p.starts[at], before = t.began, next.row
		if same && differs && !t.changed {
			t.changed, p.events.atStart = true, p.events.atStart || int(t.began) == firstLine
			p.events.changed++
		}
		if !p.Interpolate || math.IsNaN(next.position) {
			continue
		}
		switch step := cmp.Compare(next.position, t.latest.position); {
		case t.latest.table == nil:
		case step == 0 && next.text(p.col) == t.latest.text(p.col):
		case step == 0 && same:
			p.noteJump(next.row)
		case step == 0:
			return p.repeated(t.latest.line(), next.row)
		case step == -t.direction:
			return column.table.CellError(next.at, column.col, fmt.Errorf("%s turns back after %s, so interpolate cannot tell which rows are neighbours; %s",
				text.Quote(next.text(column.col)), text.Quote(t.latest.text(column.col)), moreKeys))
		default:
			t.direction = step
			if err := p.interpolate(g.members, t.latest, next, column); err != nil {
				return err
			}
		}
		t.latest = next
	}
	return nil
}

// sameEvent reports whether a row has the instant of the one before it, and whether they differ.
// A whole day is no instant, and rows that differ in a word are of two things, such as sites.
func (p *pairing) sameEvent(before row, next placedRow, axis int) (same, differs bool) {
	key := next.text(axis)
	if before.table == nil || before.text(axis) != key || math.IsNaN(next.position) || p.Times && !strings.Contains(key, ":") {
		return false, false
	}
	for col := range next.table.names {
		if cell := next.text(col); cell != before.text(col) {
			if differs = true; isWord(cell) && !strings.EqualFold(cell, "true") && !strings.EqualFold(cell, "false") {
				return false, true
			}
		}
	}
	return true, differs
}
