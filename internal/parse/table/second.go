package table

import (
	"fmt"
	"slices"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
)

// resumes begins a line after which the same table may start again.
var resumes = lazy.Regexp(`(?i)^\W*(?:warn(?:ing)?|error|info|note|debug|restart\w*|run|case|block|pass)[ :,\]]`)

func mayHead(r record) bool { return isWordy(r.cells) && !message().MatchString(r.source) }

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
	if unsure && b.goesOn(b.label(r.cells)) {
		return false
	}
	b.held = slices.DeleteFunc(b.held, func(r record) bool { return r.line == heading.line })
	b.leaveOut()
	switch {
	case len(b.wanted) > 0 && b.wanted.count(heading.cells) == len(b.wanted):
		b.rows.add(heading, "a second table with the wanted columns begins here; give each table a file of its own, or in a simulator's table pick one with block")
	case unsure:
		b.rows.add(heading, "this may be a remark or the header of a second table; delete it, or end a simulator's table with until")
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

// watchRestart sees whether the keys start again with r below a line of text that stands
// apart. Such rows may be of another table, so none of them can serve as the last.
func (b *body) watchRestart(r record) {
	switch label := b.label(r.cells); {
	case !b.keyed():
	case r.apart && b.title == 0 && isWord(label) && !resumes().MatchString(r.source+" "):
		b.title = r.line
	case b.title > 0 && isAmount(label):
		if !b.goesOn(label) {
			b.restart = fmt.Sprintf("may belong to a second table, which begins on line %d", b.title)
		}
		b.title = 0
	}
}
