package jobfile

import (
	"slices"
	"strings"

	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/token"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
)

const (
	hiddenDash = "\ufdd6"
	// maxRelexed bounds the bytes that are split again for wrapped lines.
	maxRelexed = 2 * maxFileBytes
)

var (
	// leadingOption is a dash that begins a line, but neither an item nor a document.
	leadingOption = lazy.Regexp(`(?m)^( *)-(-?[^\s-])`)
	wrappedAtDash = lazy.Regexp(`\S\s*\n *-`)
)

// lex splits a document into tokens, and mends plain text that the library misreads where it goes on in another line.
func lex(source string) token.Tokens {
	lines := strings.Split(leadingOption().ReplaceAllString(source, "${1}"+hiddenDash+"${2}"), "\n")
	for relexed := 0; ; relexed += len(source) {
		tokens := lexer.Tokenize(strings.Join(lines, "\n"))
		mended := mendFirstWrap(tokens, lines) // What follows it may be split wrongly.
		if !mended || relexed > maxRelexed {
			return tokens
		}
	}
}

// mendFirstWrap reports whether it changed a line. It keeps the lines' numbers.
func mendFirstWrap(tokens token.Tokens, lines []string) bool {
	brackets := 0
	for i := 1; i < len(tokens); i++ {
		before, t := tokens[i-1], tokens[i]
		switch before.Type {
		case token.SequenceStartType, token.MappingStartType:
			brackets++
		case token.SequenceEndType, token.MappingEndType:
			brackets--
		case token.LiteralType, token.FoldedType:
			continue
		default:
		}
		inBlock := before.Type == token.CommentType && i > 1 && tokens[i-2].Indicator == token.BlockScalarIndicator
		from, to := before.Position.Line-1, t.Position.Line-1
		switch {
		case t.Type == token.StringType && !inBlock && wrappedAtDash().MatchString(t.Origin):
			return hideDash(lines[min(from+1, len(lines)):])
		// In brackets, the library ends the text at a line that is indented less than its key.
		case brackets > 0 && isPlain(before) && goesOn(tokens[i:]) && from < to && to < len(lines):
			joinUp(lines[from : to+1])
			return true
		}
	}
	return false
}

func isPlain(t *token.Token) bool { return t.Indicator == token.NotIndicator }

// goesOn reports whether tokens begin with more text, and not with a key or an item that follows a missing comma or bracket.
func goesOn(tokens token.Tokens) bool {
	if tokens[0].Type == token.SequenceEntryType {
		tokens = tokens[1:]
	}
	return len(tokens) > 1 && isPlain(tokens[0]) && tokens[1].Type != token.MappingValueType
}

// hideDash hides the first that begins a line, as the library takes all of that line for text, even a comment or a brace.
func hideDash(lines []string) bool {
	at := slices.IndexFunc(lines, func(line string) bool { return strings.HasPrefix(strings.TrimLeft(line, " "), "-") })
	if at >= 0 {
		lines[at] = strings.Replace(lines[at], "-", hiddenDash, 1)
	}
	return at >= 0
}

// joinUp moves the last line to the end of the nearest one above it that is not empty.
func joinUp(lines []string) {
	last := len(lines) - 1
	above := last - 1
	for above > 0 && lines[above] == "" {
		above--
	}
	lines[above], lines[last] = lines[above]+" "+strings.TrimLeft(lines[last], " "), ""
}
