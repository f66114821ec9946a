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
	Format Format
	// Dated makes one date of some of the Keys, as [Table.Dated] does with Year.
	Dated bool
	Year  int
	// Interpolate reads between rows that are neighbours on the axis and share the other keys.
	Interpolate bool
	// Used is told of each cell that a value is taken from.
	Used func(t *Table, row, col int, x float64)
	// Seen, if set, is told of each part of the table, and of the columns that Keys and Column name.
	Seen func(t *Table, columns []int)
	// Gather, if set, is given the value of every row that has the keys of Rows[i], or lies in its period. Pair's values are then void.
	Gather func(i int, x float64)
	// Unused, if set, is told how many dated rows there are, where most of those among the lookup's dates are not used.
	Unused func(rows int)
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
	values  []float64
	fits    []fitness
	lines   []uint32   // where the event began that gave the value
	covered []coverage // nil unless periods are gathered

	dates            joiner
	rows, rowsInSpan int      // that share the other keys of some group
	raw              []moment // by row of the part: its time, before that was coarsened

	tracks []track // by group
	events events
	part   []*keys  // by place
	starts []uint32 // by row of the part: the line where its event began
}

// Pair returns for each of l.Rows the value that another table has for its keys. It reads that table
// a part at a time, so it may have any size. Lines in the notes and the error are the other table's.
func (l *Lookup) Pair(source io.Reader, q Query) (values []float64, notes []Note, err error) {
	p := &pairing{
		Lookup: l, Query: q, orders: make([]dateOrder, len(l.keys)), tracks: make([]track, l.groups),
		values: make([]float64, len(l.Rows)), fits: make([]fitness, len(l.Rows)), lines: make([]uint32, len(l.Rows)),
	}
	if p.dates.year = q.Year; q.Dated { // Until a row shows which columns make the date.
		p.Keys = l.names
	}
	if l.period != "" {
		p.covered = make([]coverage, len(l.Rows))
	}
	wanted := append(slices.Clone(q.Keys), q.Column)
	r := q.Format.newReader(source, wanted, stepBytes)
	err = r.scan(func(t *Table) error {
		columns, err := t.Columns(wanted...)
		if notes = t.notes; err != nil {
			return err
		}
		if t.Len() == 0 && p.waiting == nil {
			return nil
		}
		p.columns, p.col = columns[:len(q.Keys)], columns[len(q.Keys)]
		if q.Seen != nil {
			q.Seen(t, columns)
		}
		if q.Dated {
			if t, err = p.joinDates(t, p.columns); err != nil {
				return err
			}
		}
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
	if err == nil && len(p.dates.passed) > 0 && p.orders[0].undecided() {
		notes = append(notes, Note{Text: noteMonthFirst})
	}
	if err == nil {
		notes = append(notes, p.coverageNotes()...)
	}
	if err == nil && q.Unused != nil && p.rowsInSpan > 2*len(l.Rows) {
		q.Unused(p.rows)
	}
	return p.values, notes, err
}

// joinDates gives a part the lookup's keys: one date, and then the others.
func (p *pairing) joinDates(t *Table, keys []int) (joined *Table, err error) {
	if joined, p.columns, err = p.dates.join(t, keys); err != nil {
		return nil, err
	}
	p.Keys = nil
	for _, col := range p.columns {
		p.Keys = append(p.Keys, joined.names[col])
	}
	if len(p.columns) != len(p.keys) {
		return nil, fmt.Errorf("besides the date, key has %d columns and observed_key has %d", len(p.columns)-1, len(p.keys)-1)
	}
	return joined, nil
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
		if p.period != "" {
			p.raw = slices.Clone(p.part[p.Axis].moments)
			p.part[p.Axis].coarsen(p.period)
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
	if g.parts == nil && p.Gather == nil {
		p.countRows(g.members, column, rows)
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
			if p.Gather != nil { // However their keys are spelt.
				found = index.matches(sought, int(p.Rows[member]))
			}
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

// countRows counts dated rows, and those among them that lie between a group's first and last members.
func (p *pairing) countRows(members []int32, column *keys, rows []int32) {
	if !p.Times {
		return
	}
	low := p.position(members[0])
	_, high, _, err := p.span(p.keys[p.Axis].text(int(p.Rows[members[len(members)-1]])))
	if err != nil { // By itself, the date may be read in two ways.
		high = p.position(members[len(members)-1])
	}
	for _, at := range rows {
		if x := column.position(int(at), true); x >= low && x <= high {
			p.rowsInSpan++
		}
	}
	p.rows += len(rows)
}

// gather passes on the value of a row that has a member's keys.
func (p *pairing) gather(member int32, found row) error {
	x, err := p.value(found)
	if err != nil {
		return err
	}
	p.Gather(int(member), x)
	if p.fits[member] = equal; p.raw != nil {
		p.covered[member].add(float64(p.raw[found.at].seconds))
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
	if p.Gather != nil {
		return p.gather(member, found)
	}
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
