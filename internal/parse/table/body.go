package table

import (
	"regexp"
	"slices"
	"strings"
)

const (
	unitRows = 3    // the most rows of units below a header
	heldRows = 1000 // remarks in a row, after which a table with names for keys has ended
)

const totals = `(?:grand |sub-?)?totals?|sum|means?|averages?|avg|summe|gesamt|mittel(?:wert)?|somme|moyenne|suma|promedio`

var (
	total = regexp.MustCompile(`(?i)^(?:` + totals + `):?$`)
	// summary begins a line of statistics or timings.
	summary = regexp.MustCompile(`(?i)^\W*(?:` + totals + `|min(?:imum)?|max(?:imum)?|median|std(?:ev)?|sd|count|elapsed|cpu|wall|(?:run)?time)(?:$|[ .:=(])`)
	// message tells a line of a log from a header.
	message = regexp.MustCompile(`(?i)^\W*(?:warn(?:ing)?|error|info|note|debug|restart\w*)[ :\]]|[:=] |[.:!]$`)
)

// What a column has held so far.
type content uint8

const (
	nothing content = iota
	values          // numbers or dates
	words
)

// A record is a line below the header, or several if a cell in quotes goes on.
type record struct {
	line    int
	source  string
	cells   []string
	apart   bool // a blank line or a rule is above it
	comment bool
}

// A body tells a table's rows from the units above them, the remarks among them and whatever follows them.
type body struct {
	*layout
	notes
	rows   *rows
	wanted nameSet

	contents []content // by column
	begun    bool      // a row has been seen since the header or its last repeat
	held     []record  // what they are depends on what follows
	heading  *record   // the line above, if it may head another table
	keys     [2]string // the first cells of the last two rows
	blank    bool      // a row has had an empty first cell
	sparse   bool      // and full rows went on below it
	ended    bool
}

func (b *body) add(r record) {
	switch {
	case r.comment:
		if r.apart && b.begun && (b.comment || b.keyed()) && !b.isHeader(r.cells) && mayHead(r) {
			b.heading = new(r)
		}
		return
	case b.isHeader(r.cells):
		b.leaveOut()
		b.begun, b.heading = false, nil
		return
	case b.heading != nil && b.endsAt(*b.heading, r):
		b.ended = true
		return
	}
	b.heading = nil
	r.apart = r.apart || len(b.held) > 0 && b.held[0].apart // A title may come between.
	switch {
	case isDecoration(r.cells), !b.begun && b.isFormatRow(r.cells):
	case b.begun:
		b.next(r)
	case len(b.held) < unitRows && mayBeUnits(r.cells):
		b.held = append(b.held, r)
	default:
		b.begin(r)
	}
}

// keyed reports whether the rows begin with a number or a date.
func (b *body) keyed() bool { return b.contents[0] == values }

// begin takes the first row, which shows whether the lines above it are units.
func (b *body) begin(first record) {
	for _, r := range b.held {
		if b.header != nil && areUnits(r.cells, first.cells) {
			b.notes.add(noteUnits, r.line, r.source)
			continue
		}
		if slices.ContainsFunc(first.cells, isAmount) {
			b.notes.add(noteOdd, r.line, r.source)
		}
		b.rows.add(r, b.fault(r.cells))
	}
	b.held, b.begun = nil, true
	b.next(first)
}

// next takes the first row, or a line below it.
func (b *body) next(r record) {
	label, strays := r.cells[0], b.strays(r.cells)
	if len(strays) == 0 && (b.keyed() && isValue(label) || b.contents[0] == nothing) {
		b.keep(r)
		return
	}
	remark := b.isRemark(r.cells, strays)
	// One word among numbers, as in "south,ice", is more likely a row than a header.
	if (remark || len(strays) > 0 && r.apart || len(strays) > 1 && b.keyed()) && mayHead(r) {
		b.heading = new(r)
	}
	sums := summary.MatchString(label) || strings.HasSuffix(label, ":") || strings.HasSuffix(label, "=")
	switch {
	case remark, b.heading != nil:
		b.hold(r)
	case len(b.names) > 1 && (sums && b.keyed() || slices.ContainsFunc(strays, total.MatchString)):
		b.notes.add(noteSummary, r.line, r.source)
	case b.keyed() && isWord(label):
		b.keepOdd(r, !strings.EqualFold(label, "final"))
	case len(strays) > 0, sums && (r.apart || total.MatchString(label) || b.delimiter == spaces):
		b.keepOdd(r, r.apart || total.MatchString(label)) // Among names, a total may be a row that is wanted.
	default:
		b.keep(r)
	}
}

// isRemark reports whether a line begins with a word and has not the shape of a row.
func (b *body) isRemark(cells, strays []string) bool {
	misshapen := len(cells) == 1 || b.fault(cells) != "" && (b.keyed() || b.delimiter == spaces)
	if misshapen {
		banner := lostValue.MatchString(cells[0]) && cells[0][0] == '*' && !slices.ContainsFunc(cells, isAmount)
		return len(b.names) > 1 && (banner || isWord(cells[0]))
	}
	return b.keyed() && b.delimiter == spaces && len(strays) > 1 && isWord(cells[0]) && cells[0] != cells[1]
}

func (b *body) hold(r record) {
	if len(b.held) == heldRows {
		b.ended = !b.keyed()
		b.leaveOut()
	}
	b.held = append(b.held, r)
}

// strays returns the words that a row has in columns of numbers or dates.
func (b *body) strays(cells []string) (found []string) {
	for col, cell := range cells[:min(len(cells), len(b.contents))] {
		if b.contents[col] == values && isWord(cell) && !b.isGap(cell) {
			found = append(found, cell)
		}
	}
	return found
}

func (b *body) keep(r record) {
	b.release()
	for col, cell := range r.cells[:min(len(r.cells), len(b.contents))] {
		if b.contents[col] == nothing && !b.isGap(cell) && !lostValue.MatchString(cell) {
			if b.contents[col] = words; isWholeValue(cell) {
				b.contents[col] = values
			}
		}
	}
	b.rows.add(r, b.fault(r.cells))
	if r.cells[0] == "" { // A spreadsheet's sums may have no label.
		b.blank, b.rows.suspectLast = true, b.contents[0] != nothing && !b.sparse
	} else {
		b.sparse, b.keys = b.blank, [2]string{b.keys[1], r.cells[0]}
	}
}

// keepOdd keeps a row that is unlike the others. If it is suspect, it cannot serve as the last.
func (b *body) keepOdd(r record, suspect bool) {
	b.release()
	b.notes.add(noteOdd, r.line, r.source)
	b.rows.add(r, b.fault(r.cells))
	b.rows.suspectLast = suspect
}

// release deals with the held lines when a row follows them.
func (b *body) release() {
	held := b.held
	b.held = nil
	for _, r := range held {
		if b.keyed() && !b.mayBeRow(r) {
			b.notes.add(noteRemark, r.line, r.source)
		} else {
			b.keepOdd(r, true)
		}
	}
}

// leaveOut deals with the held lines when no row follows them.
func (b *body) leaveOut() {
	held := b.held
	b.held = nil
	for _, r := range held {
		switch {
		case !b.begun:
			b.rows.add(r, b.fault(r.cells))
		case b.mayBeRow(r):
			b.keepOdd(r, true)
		default:
			b.notes.add(noteRemark, r.line, r.source)
		}
	}
}

// mayBeRow reports whether a held line could be a row that has words for its numbers, as "failed,failed" does.
func (b *body) mayBeRow(r record) bool {
	if len(r.cells) != len(b.names) || message.MatchString(r.source) {
		return len(b.names) == 1
	}
	return b.delimiter != spaces || !b.keyed() || len(r.cells) == 1 || r.cells[0] == r.cells[1]
}

func mayHead(r record) bool { return isWordy(r.cells) && !message.MatchString(r.source) }

// endsAt reports whether heading begins another table, of which r is a row. Where that
// cannot be told, the table ends with a row that fails whoever reads it.
func (b *body) endsAt(heading, r record) bool {
	width := len(r.cells)
	if width != len(heading.cells) && filled(r.cells) != filled(heading.cells) || width == 1 && len(b.names) > 1 || isWordy(r.cells) {
		return false
	}
	same := width == len(b.names)
	// Between spaces, any remark of the right length looks like a header.
	unsure := same && (heading.comment || b.delimiter == spaces && !heading.apart)
	if unsure && b.goesOn(r.cells[0]) {
		return false
	}
	b.held = slices.DeleteFunc(b.held, func(r record) bool { return r.line == heading.line })
	b.leaveOut()
	switch {
	case len(b.wanted) > 0 && b.wanted.count(heading.cells) == len(b.wanted):
		b.rows.add(heading, "a second table with the wanted columns begins here; give each table a file of its own")
	case unsure:
		b.rows.add(heading, "this may be a remark or the header of a second table; delete it, or give each table a file of its own")
	default:
		b.notes.add(noteEnd, heading.line, heading.source)
	}
	return true
}

// goesOn reports whether key follows those of the last rows, where a second table would start again.
func (b *body) goesOn(key string) bool {
	before, last, next := position(b.keys[0]), position(b.keys[1]), position(key)
	return next > last && !(before > last) || next < last && before > last
}
