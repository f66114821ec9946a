package table

import (
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/text"
)

// A delimiter parts the cells of a row.
type delimiter byte

const (
	tab       delimiter = '\t'
	semicolon delimiter = ';'
	comma     delimiter = ','
	bar       delimiter = '|'
	spaces    delimiter = ' ' // any run of spaces and tabs
)

// delimiters is in order of preference: a comma may be a decimal mark, and a space part of a name.
var delimiters = []delimiter{tab, semicolon, comma, bar, spaces}

// record splits the first record of s, which goes on past a line end inside
// quotes. It returns the text after it; closed is false if s ends inside quotes.
func (d delimiter) record(s string) (cells []string, rest string, closed bool) {
	for {
		s = d.skipPadding(s)
		if d == spaces && (s == "" || s[0] == '\n') {
			return cells, strings.TrimPrefix(s, "\n"), true
		}
		var cell string
		if cell, s, closed = d.cell(s); !closed {
			return nil, "", false
		}
		cells = append(cells, text.Trim(cell))
		if s == "" || s[0] == '\n' {
			return cells, strings.TrimPrefix(s, "\n"), true
		}
		s = s[1:]
	}
}

// split splits one line, and gives no cells if a quote is left open.
func (d delimiter) split(line string) []string {
	cells, _, _ := d.record(line)
	return cells
}

// cell returns the first cell of s, and the rest from the delimiter or line end after it.
func (d delimiter) cell(s string) (cell, rest string, closed bool) {
	if strings.HasPrefix(s, `"`) {
		end := closingQuote(s)
		if end < 0 {
			return "", "", false
		}
		if rest = s[end+1:]; d != spaces {
			rest = d.skipPadding(rest)
		}
		if rest == "" || d.ends(rest[0]) {
			return strings.ReplaceAll(s[1:end], `""`, `"`), rest, true
		}
		// Text goes on after the quotes, so they are part of it.
	}
	end := 0
	for end < len(s) && !d.ends(s[end]) {
		end++
	}
	return s[:end], s[end:], true
}

func (d delimiter) ends(c byte) bool {
	return c == byte(d) || c == '\n' || d == spaces && c == '\t'
}

func (d delimiter) skipPadding(s string) string {
	for s != "" && (s[0] == ' ' || s[0] == '\t' && d != tab) {
		s = s[1:]
	}
	return s
}

// closingQuote finds the quote that closes the one at s[0], or returns -1.
func closingQuote(s string) int {
	for i := 1; i < len(s); i++ {
		if s[i] == '"' {
			if !strings.HasPrefix(s[i+1:], `"`) {
				return i
			}
			i++
		}
	}
	return -1
}

// uncomment reports whether line is a comment, and returns it without the marker.
func uncomment(line string) (string, bool) {
	trimmed := strings.TrimLeft(line, " \t")
	if trimmed == "" || !strings.ContainsRune("#%!", rune(trimmed[0])) || lostFirst().MatchString(trimmed) {
		return line, false
	}
	return strings.TrimLeft(trimmed, trimmed[:1]), true
}

// isFiller reports whether a line holds no data: it is blank, only delimiters, or a rule.
func isFiller(line string) bool {
	for _, r := range line {
		if !strings.ContainsRune(" \t\f\x1a\u00a0\ufeff,;|\"-=_+:", r) {
			return false
		}
	}
	return true
}
