package table

import (
	"fmt"
	"io"
	"math"
	"slices"
)

// A Query says what to read from a table for each row of a [Lookup].
type Query struct {
	// Keys names a column for each of the lookup's.
	Keys   []string
	Column string
	// Interpolate reads between rows that are neighbours on the axis and share the other keys.
	Interpolate bool
	// Used is told of each cell that a value is taken from.
	Used func(t *Table, row, col int, x float64)
}

// How well a value's key fits the one that is sought. A later part of the table may have a better one.
type fitness uint8

const (
	notFound fitness = iota
	interpolated
	rounded
	equal
	speltAlike
)

// A pairing holds what carries over from one part of a table to the next.
type pairing struct {
	*Lookup
	Query
	columns []int // of the keys, by place
	col     int   // of the values
	orders  []dateOrder
	waiting []*Table // parts whose dates may yet be read in either order

	// By place in Rows.
	values []float64
	fits   []fitness
	lines  []uint32 // where the event began that gave the value

	tracks []track // by group
	events events
	part   []*keys  // by place
	starts []uint32 // by row of the part: the line where its event began
}

// Pair returns for each of l.Rows the value that another table has for its keys. It reads that table
// a part at a time, so it may have any size. Lines in the notes and the error are the other table's.
func (l *Lookup) Pair(source io.Reader, q Query) (values []float64, notes []Note, err error) {
	p := &pairing{
		Lookup: l, Query: q, orders: make([]dateOrder, len(q.Keys)), tracks: make([]track, l.groups),
		values: make([]float64, len(l.Rows)), fits: make([]fitness, len(l.Rows)), lines: make([]uint32, len(l.Rows)),
	}
	wanted := append(slices.Clone(q.Keys), q.Column)
	r := newReader(source, wanted, stepBytes)
	err = r.scan(func(t *Table) error {
		columns, err := t.Columns(wanted...)
		if notes = t.notes; err != nil {
			return err
		}
		p.columns, p.col = columns[:len(q.Keys)], columns[len(q.Keys)]
		return p.add(t, r.last)
	})
	if err == nil {
		err = p.events.check()
	}
	if missed := slices.Index(p.fits, notFound); err == nil && missed >= 0 {
		err = p.noRow(int32(missed), r.decoded.EncodingWarning())
	}
	if err == nil && p.events.jump != nil {
		notes = append(notes, Note{Text: noteJump})
	}
	return p.values, notes, err
}

func (p *pairing) add(t *Table, last bool) (err error) {
	p.waiting = append(p.waiting, t)
	for place, col := range p.columns {
		p.orders[place].see(t, col)
	}
	if !last && len(p.waiting) < MostBytes/stepBytes && slices.ContainsFunc(p.orders, func(o dateOrder) bool { return o.undecided() }) {
		return nil
	}
	for _, t := range p.waiting {
		p.part, p.starts = make([]*keys, len(p.columns)), make([]uint32, t.Len())
		for place, col := range p.columns {
			if p.part[place], err = readKeys(t, col, &p.orders[place]); err != nil {
				return err
			}
		}
		if err := p.visit(p.all, 0, upTo(t.Len())); err != nil {
			return err
		}
	}
	p.waiting, p.part, p.starts = nil, nil, nil
	return nil
}

// visit pairs a group with the rows of the part that share its keys.
func (p *pairing) visit(g group, level int, rows []int32) error {
	if len(rows) == 0 {
		return nil
	}
	place, track := p.levels[level], &p.tracks[g.id]
	sought, column := p.keys[place], p.part[place]
	if g.parts == nil {
		if err := p.follow(g, column, rows); err != nil {
			return err
		}
	}
	track.extend(column.table, rows)
	index := column.index(rows)
	for _, part := range g.parts {
		found, err := index.find(sought, int(p.Rows[part.members[0]]))
		if err == nil {
			err = p.visit(part, level+1, found)
		}
		if err != nil {
			return err
		}
	}
	if g.parts != nil {
		return nil
	}
	for _, members := range p.within(g.members, column, rows) {
		for _, member := range members {
			found, err := index.find(sought, int(p.Rows[member]))
			for ; err == nil && len(found) > 0; found = found[1:] {
				err = p.take(member, sought, column, int(found[0]))
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// within returns the members that some rows may match: those with no place on the axis, and those in the rows' span.
func (p *pairing) within(members []int32, column *keys, rows []int32) [2][]int32 {
	low, high := math.Inf(1), math.Inf(-1)
	for _, at := range rows {
		x := column.position(int(at), p.Times)
		if math.IsNaN(x) {
			return [2][]int32{members}
		}
		low, high = min(low, x), max(high, x)
	}
	margin := roundingMargin(low, high)
	return [2][]int32{members[:p.after(members, math.Inf(-1))], members[p.after(members, low-margin):p.after(members, high+margin)]}
}

// take gives a member the value of a row that has its keys.
func (p *pairing) take(member int32, sought, column *keys, at int) error {
	own, fit, found := int(p.Rows[member]), rounded, row{column.table, at}
	if column.text(at) == sought.text(own) {
		fit = speltAlike
	} else if column.position(at, p.Times) == sought.position(own, p.Times) {
		fit = equal
	}
	if fit < p.fits[member] {
		return nil
	}
	x, err := p.value(found)
	if err != nil {
		return err
	}
	if before := p.values[member]; fit == p.fits[member] && x != before && (!math.IsNaN(x) || !math.IsNaN(before)) {
		if p.lines[member] != p.starts[at] {
			return p.repeated(int(p.lines[member]), found)
		}
		p.noteJump(found)
	}
	p.values[member], p.fits[member], p.lines[member] = x, fit, p.starts[at]
	return nil
}

func (p *pairing) value(r row) (float64, error) {
	x, err := r.table.Number(r.at, p.col)
	if err == nil {
		p.Used(r.table, r.at, p.col, x)
	}
	return x, err
}

// interpolate gives values to the members that lie between two rows, and have no row of their own.
func (p *pairing) interpolate(members []int32, from, to placedRow, column *keys) error {
	low, high := min(from.position, to.position), max(from.position, to.position)
	for _, member := range members[p.after(members, low):] {
		if p.position(member) >= high {
			break
		}
		if p.fits[member] > interpolated {
			continue
		}
		if err := column.checkZones(to.at, p.keys[p.Axis], int(p.Rows[member])); err != nil {
			return err
		}
		var ends [2]float64
		for i, end := range []placedRow{from, to} {
			var err error
			if ends[i], err = p.value(end.row); err != nil {
				return fmt.Errorf("%w; it is needed to interpolate", err)
			}
		}
		share := (p.position(member) - from.position) / (to.position - from.position)
		p.values[member], p.fits[member] = ends[0]+float64(share*(ends[1]-ends[0])), interpolated
	}
	return nil
}
