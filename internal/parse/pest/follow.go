package pest

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

// longestLine is the most bytes of an output that are held at once.
const longestLine = 64 << 20

var errNoMarker = errors.New("the marker is not in the rest of the line")

// A cursor moves forward through a model's output. Columns count bytes, as in Fortran.
type cursor struct {
	*Instructions
	lines  *bufio.Scanner
	line   []byte
	number int // of the line
	at     int // the first byte of it that has not been passed
	values []float64
}

// Read returns the observations in a model's output, in the order of Names. An error gives the
// lines of both files, and the text that was found.
func (in *Instructions) Read(output io.Reader) ([]float64, error) {
	c := &cursor{Instructions: in, lines: bufio.NewScanner(text.NewByteReader(output)), values: make([]float64, 0, len(in.Names))}
	c.lines.Buffer(nil, longestLine)
	for _, row := range in.rows {
		if err := c.follow(row); errors.Is(c.lines.Err(), bufio.ErrTooLong) {
			return nil, fmt.Errorf("line %d is longer than %d MiB", c.number+1, longestLine>>20)
		} else if err != nil {
			return nil, cmp.Or(c.lines.Err(), err)
		}
	}
	return c.values, nil
}

// follow carries out a row. Until it has read a number, a marker that is missed starts it again, lower down.
func (c *cursor) follow(row []step) error {
	var miss error
	for i, hasRead := 0, false; i < len(row); i++ {
		s := &row[i]
		if s.kind == 'l' || i == 0 {
			if err := c.advance(s); err != nil {
				return cmp.Or(miss, err)
			}
			continue
		}
		var next []byte
		if i+1 < len(row) {
			next = row[i+1].text
		}
		switch err := c.move(s, next); {
		case err == nil:
			hasRead = hasRead || s.kind == '!' || s.from > 0
		case errors.Is(err, errNoMarker) && !hasRead:
			if i = -1; miss == nil {
				miss = c.fault(s, fmt.Errorf("%w, or of a later one", err))
			}
		default:
			return c.fault(s, err)
		}
	}
	return nil
}

func (c *cursor) fault(s *step, err error) error {
	found := fmt.Sprintf("the line is %s", text.Quote(string(c.line)))
	if from := cmp.Or(s.from, c.at+1); from > 1 && from <= len(c.line) {
		found = fmt.Sprintf("from column %d the line is %s", from, text.Quote(string(c.line[from-1:])))
	}
	return fmt.Errorf("line %d: %s at %s:%d fails: %w; %s", c.number, text.Quote(s.written), c.file, s.line, err, found)
}

// advance goes down some lines, or to the next that has a marker.
func (c *cursor) advance(s *step) error {
	began, last := c.number, ""
	for c.lines.Scan() {
		c.line, c.number, c.at = c.lines.Bytes(), c.number+1, 0
		if s.kind == 'l' && c.number == began+s.to || s.kind == marker && c.pass(s.text) {
			return nil
		}
		if s.kind == 'l' || c.number == began+1 { // The scanner reuses the line.
			last = string(c.line[:min(len(c.line), 256)])
		}
	}
	what := "the file ends there"
	switch {
	case c.number == 0:
		what = "the file is empty"
	case c.number > began && s.kind == marker:
		what, c.number = fmt.Sprintf("the marker is not in that line, which is %s, or in any up to the last, line %d", text.Quote(last), c.number), began+1
	case c.number > began:
		what += ", with " + text.Quote(last)
	}
	return fmt.Errorf("line %d: %s at %s:%d fails: %s", max(c.number, 1), text.Quote(s.written), c.file, s.line, what)
}

func (c *cursor) pass(marker []byte) bool {
	i := bytes.Index(c.line[c.at:], marker)
	if i >= 0 {
		c.at += i + len(marker)
	}
	return i >= 0
}

// skip returns the first place from at on whose byte is not as wanted in a set.
func (c *cursor) skip(at int, set *[256]bool, wanted bool) int {
	for at < len(c.line) && set[c.line[at]] == wanted {
		at++
	}
	return at
}

// move carries out a step within the line. next is the marker that follows it, if any.
func (c *cursor) move(s *step, next []byte) error {
	switch s.kind {
	case marker:
		if !c.pass(s.text) {
			return errNoMarker
		}
	case 'w':
		end := c.skip(c.skip(c.at, &c.blank, false), &c.blank, true)
		if end == len(c.line) {
			return errors.New("the line has no further word")
		}
		c.at = end
	case 't':
		return c.tab(s.to)
	case '[':
		end := min(s.to, len(c.line))
		start := min(c.skip(s.from-1, &c.separating, true), end)
		c.at = end
		return c.take(s, bytes.TrimRightFunc(c.line[start:end], func(r rune) bool { return r < 0x80 && c.separating[r] }))
	case '(':
		return c.semiFixed(s, next)
	default:
		return c.word(s, c.skip(c.at, &c.separating, true), next)
	}
	return nil
}

// tab passes a column, as in PEST, unless that would cut the first character off a number.
func (c *cursor) tab(column int) error {
	if column > len(c.line) || column < c.at {
		return fmt.Errorf("column %d is not in the rest of the line", column)
	}
	begins := column > c.at && (column == 1 || c.separating[c.line[column-2]]) && bytes.IndexByte([]byte("+-.0123456789"), c.line[column-1]) >= 0
	if c.at = column; begins && column < len(c.line) && !c.separating[c.line[column]] {
		c.at--
	}
	return nil
}

func (c *cursor) semiFixed(s *step, next []byte) error {
	passed := c.at
	if passed >= s.to {
		passed = 0
	}
	first := c.skip(max(s.from-1, passed), &c.separating, true)
	if first >= min(s.to, len(c.line)) {
		return errors.New("those columns are blank")
	}
	// It widens over what a number can hold, and so stops at a label such as "h=".
	left := c.line[passed:first]
	left = bytes.TrimLeft(left[len(bytes.TrimRight(left, "0123456789+-.eEdD*")):], "eEdD")
	return c.word(s, first-len(left), next)
}

// word reads from start to a separator or, if that leaves a number, to the marker that comes next.
func (c *cursor) word(s *step, start int, next []byte) error {
	end := c.skip(start, &c.separating, false)
	for cut := start + 1; cut < end && len(next) > 0; cut++ {
		if bytes.HasPrefix(c.line[cut:], next) && c.take(s, c.line[start:cut]) == nil {
			c.at = cut
			return nil
		}
	}
	err := c.take(s, c.line[start:end])
	if err == nil {
		c.at = end
	}
	return err
}

func (c *cursor) take(s *step, word []byte) error {
	if len(word) == 0 && (!s.discard || s.kind != '[') {
		return errors.New("there is no number")
	} else if s.discard {
		return nil
	}
	x, err := number.Parse(string(word))
	if err == nil && (math.IsNaN(x) || math.IsInf(x, 0)) {
		err = fmt.Errorf("%s is not a finite number", text.Quote(string(word)))
	}
	if err == nil {
		c.values = append(c.values, x)
	}
	return err
}
