package table

import (
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
)

const (
	unitRows = 3    // the most rows of units below a header
	heldRows = 1000 // remarks in a row, after which a table with names for keys has ended
)

const unlike = "is unlike those above it and may be no part of the table"

const totals = `(?:grand |sub-?)?totals?|sum|means?|averages?|avg|summe|gesamt|mittel(?:wert)?|somme|moyenne|suma|promedio`

var (
	total = lazy.Regexp(`(?i)^(?:` + totals + `):?$`)
	// summary begins a line of statistics or timings.
	summary = lazy.Regexp(`(?i)^\W*(?:` + totals + `|min(?:imum)?|max(?:imum)?|median|std(?:ev)?|sd|count|elapsed|cpu|wall|(?:run)?time)(?:$|[ .:=(])`)
	timing  = lazy.Regexp(`(?i)^(?:elapsed|cpu|wall)\b`)
	// marked may stand for the number of a row.
	marked = lazy.Regexp(`(?i)^(?:final$|\W+\d)`)
	// message tells a line of a log from a header.
	message = lazy.Regexp(`(?i)^\W*(?:warn(?:ing)?|error|info|note|debug|restart\w*)[ :\]]|[:=] |[.:!]$`)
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
	lead     int       // empty columns before the first that is used
	begun    bool      // a row has been seen since the header or its last repeat
	held     []record  // what they are depends on what follows
	heading  *record   // the line above, if it may head another table
	keys     [2]string // the first cells of the last two rows
	blank    bool      // a row has had an empty first cell
	sparse   bool      // and full rows went on below it
	title    int       // the line of some text that stands apart, if no row has followed it
	restart  string    // why the rows since such a line are in doubt
	ended    bool      // until the header is repeated
	// commented is the line of the first comment that has the shape of a row.
	commented int
}

func (b *body) add(r record) {
	switch {
	case r.comment:
		if b.commented == 0 && len(r.cells) == len(b.names) && slices.ContainsFunc(r.cells, isAmount) {
			b.commented = r.line
		}
		if r.apart && b.begun && (b.comment || b.keyed()) && !b.isHeader(r.cells) && mayHead(r) {
			b.heading = new(r)
		}
		return
	case b.endsBlock(r.cells):
		if b.ended = !strings.HasPrefix(strings.TrimSpace(r.source), b.caption); !b.ended {
			b.notes.add(noteBlocks, r.line, r.source)
		}
		return
	case b.isHeader(r.cells):
		b.leaveOut()
		b.begun, b.ended, b.heading, b.title, b.restart = false, false, nil, 0, ""
		return
	case b.ended:
		return
	case b.heading != nil && b.endsAt(*b.heading, r):
		b.ended = true
		return
	}
	b.heading = nil
	r.apart = r.apart || len(b.held) > 0 && b.held[0].apart // A title may come between.
	switch {
	case isDecoration(r.cells):
		if !b.begun {
			b.keepUnits(r)
		}
	case !b.begun && b.isFormatRow(r.cells):
	case b.begun:
		b.watchRestart(r)
		b.next(r)
	case len(b.held) < unitRows && mayBeUnits(r.cells):
		b.held = append(b.held, r)
	default:
		b.begin(r)
	}
}

// keyed reports whether the rows begin with a number or a date.
func (b *body) keyed() bool { return b.contents[b.lead] == values }

func (b *body) label(cells []string) string {
	if b.lead < len(cells) && cells[0] == "" {
		return cells[b.lead]
	}
	return cells[0]
}

// begin takes the first row, which shows whether the lines above it are units.
func (b *body) begin(first record) {
	for _, r := range b.held {
		if b.header != nil && areUnits(r.cells, first.cells) {
			b.notes.add(noteUnits, r.line, r.source)
			b.keepUnits(r)
			continue
		}
		if slices.ContainsFunc(first.cells, isAmount) {
			b.notes.add(noteOdd, r.line, r.source)
		}
		b.rows.add(r, b.fault(r.cells))
	}
	for b.lead+1 < min(len(b.names), len(first.cells)) && b.names[b.lead] == "" && first.cells[b.lead] == "" {
		b.lead++
	}
	b.held, b.begun = nil, true
	b.next(first)
}

// next takes the first row, or a line below it.
func (b *body) next(r record) {
	label, strays := b.label(r.cells), b.strays(r.cells)
	if len(strays) == 0 && (b.keyed() && isValue(label) || b.keys[1] == "") {
		b.keep(r)
		return
	}
	remark := b.isRemark(r.cells, strays) || b.goesOnWithText(r, strays)
	sums := summary().MatchString(label) || strings.HasSuffix(label, ":") || strings.HasSuffix(label, "=")
	// One word among numbers, as in "south,ice", is more likely a row than a header.
	if (remark || len(strays) > 0 && r.apart || len(strays) > 1 && b.keyed()) && mayHead(r) || len(b.names) == 1 && b.keyed() && sums {
		b.heading = new(r)
	}
	switch {
	case remark, b.heading != nil:
		b.hold(r)
	case sums && b.keyed(), slices.ContainsFunc(strays, total().MatchString):
		b.notes.add(noteSummary, r.line, r.source)
	case b.keyed() && isWord(label):
		b.keepOdd(r, !marked().MatchString(label))
	case total().MatchString(label), timing().MatchString(label) && b.delimiter == spaces, sums && r.apart:
		b.keepOdd(r, true) // Among names, this may be a row that is wanted.
	case len(strays) > 0:
		b.keepOdd(r, r.apart || b.keyed() && !b.goesOn(label))
	default:
		b.keep(r)
	}
}

// isRemark reports whether a line begins with a word and has not the shape of a row.
func (b *body) isRemark(cells, strays []string) bool {
	misshapen := len(cells) == 1 || b.fault(cells) != "" && (b.keyed() || b.delimiter == spaces)
	if misshapen {
		banner := lostValue().MatchString(cells[0]) && cells[0][0] == '*' && !slices.ContainsFunc(cells, isAmount)
		return len(b.names) > 1 && (banner || isWord(cells[0]))
	}
	return b.keyed() && b.delimiter == spaces && len(strays) > 1 && isWord(cells[0]) && cells[0] != cells[1]
}

// goesOnWithText reports whether a line that begins with a number is more of the text above it, as "4000 atoms" may be.
func (b *body) goesOnWithText(r record, strays []string) bool {
	inText := len(b.held) > 1 || len(b.held) == 1 && (r.apart || len(strays) > 2)
	if !inText || !b.keyed() || b.delimiter != spaces || len(strays) == 0 {
		return false
	}
	return b.fault(r.cells) != "" || len(strays) > 1 && !b.goesOn(b.label(r.cells))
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
		if b.contents[col] == nothing && !b.isGap(cell) && !lostValue().MatchString(cell) {
			if b.contents[col] = words; isWholeValue(cell) {
				b.contents[col] = values
			}
		}
	}
	b.rows.add(r, b.fault(r.cells))
	b.rows.lastUnfit = b.restart
	if label := b.label(r.cells); label != "" {
		b.sparse, b.keys = b.blank, [2]string{b.keys[1], label}
	} else if b.blank = true; b.keys[1] != "" && !b.sparse { // A spreadsheet's sums may have no label.
		b.rows.lastUnfit = unlike
	}
}

// keepOdd keeps a row that is unlike the others. If it is suspect, it cannot serve as the last.
func (b *body) keepOdd(r record, suspect bool) {
	b.release()
	b.notes.add(noteOdd, r.line, r.source)
	b.rows.add(r, b.fault(r.cells))
	if b.rows.lastUnfit = b.restart; suspect {
		b.rows.lastUnfit = unlike
	}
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
	if len(r.cells) != len(b.names) || message().MatchString(r.source) {
		return len(b.names) == 1
	}
	return b.delimiter != spaces || !b.keyed() || len(r.cells) == 1 || r.cells[0] == r.cells[1]
}
