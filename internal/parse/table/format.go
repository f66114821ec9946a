package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/text"
)

// LastBlock is the [Format.Block] for the last block, however many there are.
const LastBlock = -1

// A Format is what a user has stated about a table. What it leaves unset is found from the text.
type Format struct {
	Header Header
	// HeaderKey is the key by which the user can give Header, if there is one. Messages name it.
	HeaderKey string
	// Block picks one of several tables, from 1. With 0 they are read as one.
	Block int
	// Until fits the first line below the table.
	Until *regexp.Regexp
	// Gaps are further words for a missing value.
	Gaps []string
}

// A Header says what a table's columns are called. At most one field is set.
type Header struct {
	// None has the columns known by position.
	None bool `json:",omitempty"`
	// Line is that of the header.
	Line int `json:",omitempty"`
	// Names has one for each cell of a row, in place of any in the text.
	Names []string `json:",omitempty"`
}

// Stated reports whether a field is set.
func (h Header) Stated() bool { return h.None || h.Line > 0 || h.Names != nil }

// Advice on stating a header. Each takes the key.
const (
	rowOrHeader = "; if the first line is a row, add %s: false, and if it is the header, give its line's number instead"
	listNames   = "; if the header does not name each cell of a row, list the names under %s"
)

func (l *layout) advice(format string) string {
	if l.headerKey == "" {
		return ""
	}
	return fmt.Sprintf(format, l.headerKey)
}

// onLine finds the delimiter for a header whose line is known.
func (h Header) onLine(lines []string, wanted nameSet) (best *layout, err error) {
	if h.Line <= len(lines) {
		for _, l := range headersAt(lines, h.Line-1) {
			l.matches = wanted.count(l.names)
			l.try(lines, wanted)
			if l.beats(best) {
				best = l
			}
		}
	}
	if best == nil {
		return nil, fmt.Errorf("line %d should be the header, but has no text", h.Line)
	}
	return best, nil
}

// atFirstRow finds where the rows begin, in a text whose own header is not to be used.
func (h Header) atFirstRow(lines []string) (*layout, error) {
	var unfit string
	for i, line := range lines {
		var best *layout
		for _, l := range layoutsAt(line, i) {
			cells := l.names
			if l.comment || !slices.ContainsFunc(cells, isAmount) || isTitle(cells, l.rowBelow(lines)) {
				continue
			}
			l.numberColumns()
			if l.labelled = true; h.Names != nil {
				l.names = h.Names
			}
			if len(cells) < len(l.names) || l.fault(l.mend(cells)) != "" {
				if unfit == "" && isPlainRow(line) {
					unfit = fmt.Sprintf("; line %d has %d cells: %s", i+1, len(cells), text.Quote(line))
				}
				continue
			}
			l.try(lines, nil)
			if l.beats(best) {
				best = l
			}
		}
		if best != nil && best.fit > 0.5 {
			if above := best.delimiter.split(lines[max(i-1, 0)]); isWordy(above) {
				best.header = above
			}
			return best, nil
		}
	}
	if h.Names != nil {
		return nil, fmt.Errorf("no rows have numbers and a cell for each of the header's %d names%s", len(h.Names), unfit)
	}
	return nil, errNoTable
}

// isTitle reports whether a line has words where the row below it begins with a number.
func isTitle(cells, below []string) bool {
	return isWord(cells[0]) && len(below) > 0 && isAmount(below[0])
}

// rowBelow returns the cells of the first line below the header that may be a row.
func (l *layout) rowBelow(lines []string) []string {
	if rows := linesBelow(lines, l.below, 1); len(rows) > 0 {
		return l.delimiter.split(rows[0])
	}
	return nil
}

// linesBelow returns up to n lines that are neither comments nor fillers.
func linesBelow(lines []string, from, n int) (found []string) {
	for i := from; i < min(len(lines), from+sampleLines) && len(found) < n; i++ {
		if _, comment := uncomment(lines[i]); !comment && !isFiller(lines[i]) {
			found = append(found, lines[i])
		}
	}
	return found
}

// isFirstRow reports whether a would-be header, which has words, is a row like those below it.
// As "site,2020,2021" is like its rows too, there must be a further sign.
func (l *layout) isFirstRow(lines, columns []string) bool {
	if l.comment || !slices.ContainsFunc(l.names, isAmount) {
		return false
	}
	for _, name := range columns {
		if _, isPosition := l.position(name); !isPosition && slices.Contains(l.names, name) {
			return false
		}
	}
	sign := slices.ContainsFunc(l.names, func(cell string) bool { return isAmount(cell) && strings.Trim(cell, digits) != "" })
	for i, line := range linesBelow(lines, l.below, sampleRows) {
		cells := l.delimiter.split(line)
		if i == 0 && !slices.EqualFunc(l.names, cells, func(a, b string) bool { return isMissing(b) || isWord(a) == isWord(b) }) {
			// A row with a spoilt number still begins as the next one does.
			return len(cells) == len(l.names) && isWord(cells[0]) && cells[0] == l.names[0] && !slices.Equal(cells, l.names)
		}
		for col, cell := range cells[:min(len(cells), len(l.names))] {
			sign = sign || isWord(cell) && strings.TrimRight(cell, digits) == strings.TrimRight(l.names[col], digits)
		}
	}
	return sign
}

// position returns the column that a name stands for if it is taken as a place, from 1.
func (l *layout) position(name string) (col int, ok bool) {
	n, err := strconv.Atoi(name)
	return n - 1, err == nil && n >= 1 && n <= len(l.names)
}
