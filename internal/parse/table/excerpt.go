package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/text"
)

// An excerpt passes on the part of a text that a Format's Block and Until pick.
type excerpt struct {
	Format
	columns []string
	named   nameSet // empty if no header tells where a block begins
	source  func() (s string, last bool, err error)

	ahead   []string // from the present line on
	drained bool
	line    int // index of the present line

	blocks   int  // begun so far
	firstRow int  // index of the latest one's
	inRows   bool // the line above is a row
	stopped  bool // Until has ended the latest block
	above    int  // lines that were dropped before the excerpt
}

// next returns about stepBytes of the excerpt, or all of it if that is the last block.
func (e *excerpt) next() (s string, last bool, err error) {
	var kept strings.Builder
	for ; e.Block == LastBlock || kept.Len() < stepBytes; e.ahead, e.line = e.ahead[1:], e.line+1 {
		if err := e.lookAhead(); err != nil {
			return "", false, err
		}
		if len(e.ahead) == 0 {
			return kept.String(), true, e.checkFound()
		}
		if e.advance() && e.Block != 0 && (e.Block == LastBlock || e.Block == e.blocks) {
			kept.Reset()
			e.above = e.line
		}
		switch chosen := e.Block == 0 || e.Block == e.blocks; {
		case chosen && e.stopped, e.Block > 0 && e.blocks > e.Block:
			return kept.String(), true, nil
		case kept.Len() > MostBytes:
			return "", false, fmt.Errorf("with block: last, %w; give the block's number", errTooLarge)
		case chosen, e.Block == LastBlock && e.blocks > 0 && !e.stopped:
			kept.WriteString(e.ahead[0] + "\n")
		}
	}
	return kept.String(), false, nil
}

func (e *excerpt) lookAhead() error {
	for len(e.ahead) <= sampleLines && !e.drained {
		s, last, err := e.source()
		if err != nil {
			return err
		}
		e.ahead, e.drained = slices.Concat(e.ahead, strings.Split(strings.TrimSuffix(s, "\n"), "\n")), last
	}
	return nil
}

// advance takes in the present line, and reports whether a block begins with it.
func (e *excerpt) advance() (begins bool) {
	line := e.ahead[0]
	if len(e.named) == 0 {
		row := isPlainRow(line)
		begins, e.inRows = row && !e.inRows, row
	} else if rows, heads := e.rowsBelow(); heads && (e.blocks == 0 || e.line > e.firstRow) {
		begins, e.firstRow = true, e.line+rows
	}
	if begins {
		e.blocks, e.stopped = e.blocks+1, false
	} else if e.blocks > 0 && e.Until != nil && e.Until.MatchString(line) {
		e.stopped = true
	}
	return begins
}

// rowsBelow reports whether the present line heads rows of the wanted columns, and how far down they begin.
func (e *excerpt) rowsBelow() (distance int, heads bool) {
	if line := strings.TrimLeft(e.ahead[0], " \t"); isValue(line) || !e.named.occursIn(line) {
		return 0, false
	}
	for _, l := range headersAt(e.ahead, 0) {
		if l.matches = e.named.count(l.names); l.matches < len(e.named) {
			continue
		}
		l.try(e.ahead, e.named)
		if l.leads || len(l.names) == 1 && l.fit > 0.5 || hasVectors(e.ahead[min(l.firstRow, len(e.ahead)-1)]) {
			return l.firstRow, true
		}
	}
	return 0, false
}

// isPlainRow reports whether a line is mostly numbers.
func isPlainRow(line string) bool {
	if _, comment := uncomment(line); comment {
		return false
	}
	cells, excess := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(" \t,;|\"()[]", r) }), 0
	for _, cell := range cells {
		if isValue(cell) {
			excess++
		} else if isWord(cell) {
			excess--
		}
	}
	return excess > 0 || excess == 0 && len(cells) > 0 && isValue(cells[0])
}

func (e *excerpt) checkFound() error {
	if e.Block == 0 || e.blocks >= max(e.Block, 1) {
		return nil
	}
	kind := "of rows of numbers"
	if len(e.named) > 0 {
		kind = "under a header with " + text.List(e.columns)
	}
	if e.blocks == 0 {
		return fmt.Errorf("there is no block %s", kind)
	}
	return fmt.Errorf("there is no block %d: the last one %s is block %d", e.Block, kind, e.blocks)
}
