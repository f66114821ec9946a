package table

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

const (
	// partBytes is about how much text Scan holds at once, and the most that a row may have.
	partBytes = 4 << 20
	// stepBytes stands in for it where the header may be sought further on.
	stepBytes = 512 << 10
	// MostBytes is the most text that is held whole, or searched for a header.
	MostBytes = 64 << 20
)

// colour is a code for a terminal, which takes no room in a column.
var colour = lazy.Regexp(`\x1b\[[\d;]*[mK]`)

var errTooLarge = fmt.Errorf("the table may have at most %d MiB", MostBytes>>20)

// Read reads a table. The names of the wanted columns help to tell the header
// from a title or a log above it; that one is absent is no error until
// [Table.Column] is asked for it. Errors give the line but not the file's name.
func Read(source io.Reader, wanted ...string) (*Table, error) {
	return Format{}.read(source, wanted, false)
}

func (f Format) read(source io.Reader, wanted []string, sheet bool) (*Table, error) {
	limited := &io.LimitedReader{R: source, N: MostBytes + 1}
	r := f.newReader(limited, wanted, stepBytes)
	r.ofSheet = sheet
	for !r.last {
		if err := r.readPart(); limited.N == 0 {
			return nil, errTooLarge
		} else if err != nil {
			return nil, err
		}
	}
	return r.table(), nil
}

// Scan reads a table of any size in bounded memory. It yields the rows in
// order, a few megabytes at a time, as tables with the same columns.
func Scan(source io.Reader, wanted []string, yield func(*Table) error) error {
	return Format{}.Scan(source, wanted, yield)
}

// Scan is the package's [Scan] for a table of this format.
func (f Format) Scan(source io.Reader, wanted []string, yield func(*Table) error) error {
	return f.newReader(source, wanted, partBytes).scan(yield)
}

func (r *reader) scan(yield func(*Table) error) error {
	for !r.last {
		if err := r.readPart(); err != nil {
			return err
		}
		if err := yield(r.table()); err != nil {
			return err
		}
	}
	return nil
}

// nextLines reads size bytes of text, and on to the end of a line.
func nextLines(in *bufio.Reader, size int64) (s string, last bool, err error) {
	var b strings.Builder
	_, err = io.CopyN(&b, in, size)
	for c := byte(0); err == nil && c != '\n' && b.Len() < 2*partBytes; {
		if c, err = in.ReadByte(); err == nil {
			b.WriteByte(c)
		}
		if next, _ := in.Peek(1); c == '\r' && string(next) != "\n" && string(next) != "\r" {
			break
		}
	}
	if last = errors.Is(err, io.EOF); err != nil && !last {
		return "", false, err
	}
	if err := text.Check(b.String()); err != nil {
		return "", false, err
	}
	if b.Len() >= 2*partBytes {
		return "", false, fmt.Errorf("a line is longer than the limit of %d MiB", partBytes>>20)
	}
	if s = text.Newlines(b.String()); strings.Contains(s, "\x1b") {
		s = colour().ReplaceAllString(s, "")
	}
	return s, last, nil
}

// A reader holds what carries over from one part of a table to the next.
type reader struct {
	body
	decoded  *text.Reader
	source   func() (s string, last bool, err error) // gives the next part
	excerpt  excerpt
	columns  []string // the wanted ones, as they were asked for
	ofSheet  bool
	searchOn bool // for the header, if the first part has none that is beyond doubt

	rest  string // an unfinished row
	last  bool   // there is no more text
	lines int    // already read
	apart bool   // a blank line or a rule has been seen since the last record
	model string // the last row whose cells stood apart
	shown []number.Notation
}

func (f Format) newReader(source io.Reader, wanted []string, size int64) *reader {
	decoded := text.NewReader(source)
	in := bufio.NewReader(decoded)
	r := &reader{
		body:    body{wanted: newNameSet(wanted), rows: new(rows), notes: notes{said: map[string]bool{}}},
		decoded: decoded, columns: wanted, searchOn: size < partBytes,
		source: func() (string, bool, error) { return nextLines(in, size) },
	}
	r.excerpt = excerpt{Format: f, columns: wanted, source: r.source}
	if f.Header.Names == nil {
		r.excerpt.named = r.wanted
	}
	if f.Block != 0 || f.Until != nil {
		r.source = r.excerpt.next
	}
	return r
}

func (r *reader) readPart() (err error) {
	var s string
	if s, r.last, err = r.source(); err != nil {
		return err
	}
	if r.layout == nil {
		if s, err = r.readHeader(s); err != nil {
			return err
		}
	}
	if r.rest = r.readRows(r.rest + s); r.rest != "" && (r.last || len(r.rest) > partBytes) {
		return fmt.Errorf("line %d: a quote is never closed", r.lines+1)
	}
	if r.last {
		r.leaveOut()
	}
	return nil
}

func (r *reader) readHeader(s string) (below string, err error) {
	lines := strings.Split(s, "\n")
	r.layout, err = r.excerpt.Header.detect(lines, r.columns)
	if r.searchOn && !r.last && (err != nil || !r.stated && (r.matches < len(r.wanted) || r.fit < 1)) {
		parts := []string{s}
		for r.searchOn = false; !r.last && len(parts) < MostBytes/stepBytes; {
			if s, r.last, err = r.source(); err != nil {
				return "", err
			}
			parts = append(parts, s)
		}
		return r.readHeader(strings.Join(parts, ""))
	}
	if err != nil {
		return "", err
	}
	r.gaps, r.headerKey, r.sheet = r.excerpt.Gaps, r.excerpt.HeaderKey, r.ofSheet
	r.noteDoubts(lines)
	for ; r.lines < r.below; r.lines++ {
		_, s, _ = strings.Cut(s, "\n")
	}
	r.lines, r.below = r.lines+r.excerpt.above, r.below+r.excerpt.above
	r.shown, r.contents = make([]number.Notation, len(r.names)), make([]content, len(r.names))
	return s, nil
}

// noteDoubts tells where the table or a column may be another than the one that is meant.
func (r *reader) noteDoubts(lines []string) {
	above := r.excerpt.above
	if r.rival != nil {
		r.notes.add(noteRival, above+r.rival.below, lines[r.rival.below-1])
	} else if r.header == nil && r.below > 0 && runsTogether(strings.Fields(lines[r.below-1])) {
		r.notes.add(noteAbove, above+r.below, lines[r.below-1])
	}
	if r.header == nil || r.stated {
		return
	}
	if r.delimiter == spaces && r.names[0] != "" && !r.comment && seemsShifted(lines[r.below-1], linesBelow(lines, r.firstRow, 2)) {
		r.notes.add(noteShifted+r.advice(listNames), above+r.firstRow+1, lines[r.firstRow])
	}
	for _, name := range r.columns {
		col, err := (&Table{layout: r.layout}).Column(name)
		if err != nil {
			continue
		}
		if _, ok := r.position(name); ok && r.names[col] == name {
			r.say("column %s was taken for the one with that heading, which is in place %d%s", name, col+1, r.advice(rowOrHeader))
		} else if UnitsDiffer(unitIn(name), unitIn(r.names[col])) {
			r.say("%s was read for the column %s, though its unit is another", text.Quote(r.names[col]), text.Quote(name))
		}
	}
}

func (r *reader) readRows(s string) (unfinished string) {
	for s != "" {
		line, rest, _ := strings.Cut(s, "\n")
		next := record{line: r.lines + 1, source: line, apart: r.apart}
		if line, next.comment = uncomment(line); r.flat {
			line = flatten(line)
		}
		if isFiller(line) {
			r.apart = true
		} else if next.comment || r.ended {
			next.cells = r.delimiter.split(line)
			r.add(next)
		} else if r.flat {
			next.cells, r.apart = spaces.split(line), false
			r.add(next)
		} else {
			var closed bool
			if next.cells, rest, closed = r.delimiter.record(s); !closed {
				return s
			}
			next.cells, r.apart = r.fields(next.cells, line), false
			r.add(next)
		}
		r.lines += strings.Count(s[:len(s)-len(rest)], "\n")
		s = rest
	}
	return ""
}

// fields mends a row, if need be by the fixed widths of one above it.
func (r *reader) fields(cells []string, line string) []string {
	if r.delimiter == spaces && len(cells) == len(r.names) {
		r.model = line
	}
	if cells = r.mend(cells); r.delimiter == spaces && len(cells) < len(r.names) {
		if cut := splitLike(line, r.model); len(cut) == len(r.names) {
			return cut
		}
	}
	return cells
}

// table hands over the rows that have been read.
func (r *reader) table() *Table {
	t := &Table{layout: r.layout, rows: r.rows, encodingWarning: r.decoded.EncodingWarning()}
	if r.last {
		t.notes, t.commented = r.all, r.commented
		if t.encodingWarning != "" {
			t.notes = append(t.notes, Note{Text: t.encodingWarning})
		}
	}
	t.notations, r.rows = r.notations(t), new(rows)
	return t
}

// notations decides how each column reads 1,234 and 1.234: by its own other
// numbers, or else as decimals if the other columns and the delimiter agree on the mark.
func (r *reader) notations(t *Table) []number.Notation {
	for row := range t.Len() {
		for col := range min(t.width(row), len(r.shown)) {
			// A further point in a column of decimal points adds nothing, and is the common case.
			cell, _ := cutLimit(t.Text(row, col))
			if isValue(cell) && (r.shown[col] != number.DecimalPoint || strings.Contains(cell, ",")) && !strings.Contains(cell, ":") {
				r.shown[col] |= number.Shows(cell)
			}
		}
	}
	var usual number.Notation
	for _, shown := range r.shown {
		usual |= shown & (number.DecimalPoint | number.DecimalComma)
	}
	switch d := r.delimiter; {
	case d == comma, usual == 0 && d != semicolon:
		usual = number.DecimalPoint
	case usual == 0:
		usual = number.DecimalComma
	}
	notations := make([]number.Notation, len(r.shown))
	for col, shown := range r.shown {
		if notations[col] = shown; shown == 0 {
			notations[col] = usual
		}
	}
	return notations
}
