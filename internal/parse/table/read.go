package table

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

// partBytes is about how much text Scan holds at once, and the most that a row may have.
const partBytes = 4 << 20

// Read reads a table. The names of the wanted columns help to tell the header
// from a title or a log above it; that one is absent is no error until
// [Table.Column] is asked for it. Errors give the line but not the file's name.
func Read(data []byte, wanted ...string) (*Table, error) {
	s, err := text.Decode(data)
	if err != nil {
		return nil, err
	}
	r := reader{wanted: wanted}
	t, _, err := r.part(text.Newlines(s), true)
	return t, err
}

// Scan reads a table of any size in bounded memory. It yields the rows in
// order, a few megabytes at a time, as tables with the same columns.
func Scan(source io.Reader, wanted []string, yield func(*Table) error) error {
	in := bufio.NewReader(text.NewReader(source))
	r := reader{wanted: wanted}
	for rest := ""; ; {
		s, last, err := nextLines(in)
		if err != nil {
			return err
		}
		var t *Table
		if t, rest, err = r.part(rest+s, last); err != nil {
			return err
		}
		if err := yield(t); err != nil || last {
			return err
		}
	}
}

// nextLines reads partBytes of text, and on to the end of a line.
func nextLines(in *bufio.Reader) (s string, last bool, err error) {
	var b strings.Builder
	_, err = io.CopyN(&b, in, partBytes)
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
	return text.Newlines(b.String()), last, nil
}

// A reader holds what carries over from one part of a table to the next.
type reader struct {
	wanted []string
	layout *layout
	lines  int // already read
	shown  []number.Notation
}

// part reads the rows of s, and returns an unfinished one as rest.
func (r *reader) part(s string, last bool) (t *Table, rest string, err error) {
	if r.layout == nil {
		if s, err = r.readHeader(s); err != nil {
			return nil, "", err
		}
	}
	t = &Table{layout: r.layout}
	if t.rows, rest = r.readRows(s); rest != "" && (last || len(rest) > partBytes) {
		return nil, "", fmt.Errorf("line %d: a quote is never closed", r.lines+1)
	}
	for last && len(t.rows) > 1 && t.isFooter(t.rows[len(t.rows)-1].cells, 0) {
		t.rows = t.rows[:len(t.rows)-1]
	}
	t.notations = r.notations(t.rows)
	return t, rest, nil
}

func (r *reader) readHeader(s string) (body string, err error) {
	if r.layout, err = detect(strings.Split(s, "\n"), r.wanted); err != nil {
		return "", err
	}
	for ; r.lines < r.layout.body; r.lines++ {
		_, s, _ = strings.Cut(s, "\n")
	}
	r.shown = make([]number.Notation, len(r.layout.names))
	return s, nil
}

func (r *reader) readRows(s string) (rows []row, unfinished string) {
	for s != "" {
		line, rest, _ := strings.Cut(s, "\n")
		if _, comment := uncomment(line); comment || isFiller(line) {
			s = rest
			r.lines++
			continue
		}
		cells, rest, closed := r.layout.delimiter.record(s)
		if !closed {
			return rows, s
		}
		if cells = r.layout.rejoinTimes(cells); !r.layout.isDecoration(cells) {
			rows = append(rows, row{line: r.lines + 1, cells: cells})
		}
		r.lines += strings.Count(s[:len(s)-len(rest)], "\n")
		s = rest
	}
	return rows, ""
}

// notations decides how each column reads 1,234 and 1.234: by its own other
// numbers, or else as decimals if the other columns and the delimiter agree on the mark.
func (r *reader) notations(rows []row) []number.Notation {
	for _, row := range rows {
		for col, cell := range row.cells[:min(len(row.cells), len(r.shown))] {
			// A further point in a column of decimal points adds nothing, and is the common case.
			if isValue(cell) && (r.shown[col] != number.DecimalPoint || strings.Contains(cell, ",")) {
				r.shown[col] |= number.Shows(cell)
			}
		}
	}
	var usual number.Notation
	for _, shown := range r.shown {
		usual |= shown & (number.DecimalPoint | number.DecimalComma)
	}
	switch d := r.layout.delimiter; {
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
