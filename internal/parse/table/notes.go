package table

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/atoll-opt/atoll/internal/parse/text"
)

// A Note tells of a choice that was made in reading a table. Its Text quotes no
// number, so that it is the same for each table that one program prints.
type Note struct {
	Line int // 0 if it is about the whole text
	Text string
	// Omits says that lines among the rows, or below them, were not read.
	Omits bool
}

func (n Note) String() string {
	if n.Line == 0 {
		return n.Text
	}
	return fmt.Sprintf("line %d: %s", n.Line, n.Text)
}

// What may be said of a line. Each takes the line's first word.
const (
	noteUnits   = "the line that begins with %s was taken for units and left out"
	noteRemark  = "the line that begins with %s was left out, as it is no row of the table"
	noteSummary = "the line that begins with %s was taken for a summary and left out"
	noteEnd     = "the table was taken to end above the line that begins with %s"
	noteOdd     = "the line that begins with %s is unlike the other rows, but was read as one"
	noteBlocks  = "several blocks begin with %s, and were read as one table; block picks one"
	noteAbove   = "the line that begins with %s was not taken for the start of the table, which was found further down"
	noteRival   = noteAbove + "; in a simulator's table, block picks one"
	noteShifted = "the rows begin with %s, which seems to have no heading, so each heading may belong to the next column"
)

// notes keeps the first note of each kind.
type notes struct {
	all  []Note
	said map[string]bool
}

// say adds a note that is about no one line.
func (n *notes) say(format string, args ...any) {
	n.all = append(n.all, Note{Text: fmt.Sprintf(format, args...)})
}

func (n *notes) add(kind string, line int, source string) {
	if n.said[kind] {
		return
	}
	word := strings.TrimLeftFunc(source, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	if end := strings.IndexFunc(word, func(r rune) bool { return !unicode.IsLetter(r) }); end >= 0 {
		word = word[:end]
	}
	if word = text.Quote(word); word == `""` {
		word = "no word"
	}
	n.said[kind], n.all = true, append(n.all, Note{line, fmt.Sprintf(kind, word), kind == noteRemark || kind == noteSummary || kind == noteEnd})
}
