package output

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

// A log is searched a window at a time. Windows overlap by the longest possible match.
const (
	windowBytes = 1 << 20
	matchBytes  = 64 << 10
)

// ErrNoMatch is wrapped by the error for a pattern that matches nowhere.
var ErrNoMatch = errors.New("never matches")

type pattern struct {
	source  string
	re      *regexp.Regexp
	group   int
	literal string // text that every match holds
	comma   bool   // marks decimals
	// ownComma and ownDash say that the pattern spells out that mark as a separator.
	ownComma, ownDash bool
}

func compilePattern(source, decimal string) (*Reader, error) {
	if decimal != "" && decimal != "point" && decimal != "comma" {
		return nil, invalid("decimal", "decimal is point or comma, got %q", decimal)
	}
	if _, err := regexp.Compile(source); err != nil {
		return nil, invalid("pattern", "pattern: %v", strings.TrimPrefix(err.Error(), "error parsing regexp: "))
	}
	tree, err := syntax.Parse("(?m)"+source, syntax.Perl)
	if err != nil {
		return nil, invalid("pattern", "pattern: %v", err)
	}
	re, err := regexp.Compile(allowPadding(tree).String())
	if err != nil {
		return nil, invalid("pattern", "pattern: %v", err)
	}
	p := &pattern{source: source, re: re, literal: requiredText(tree), comma: decimal == "comma"}
	p.ownComma, p.ownDash = spells(tree, ','), strings.Contains(source, "-(")
	if count(tree, syntax.OpBeginText) > 0 {
		return nil, invalid("pattern", `pattern cannot use \A: ^ marks the start of a line`)
	}
	if p.group = p.re.SubexpIndex("value"); p.group < 0 {
		groups := count(tree, syntax.OpCapture)
		if groups > 1 {
			return nil, invalid("pattern", "pattern has %d groups: write (?:...) for all but the number's", groups)
		}
		p.group = groups
	}
	return valueReader(p.read), nil
}

// allowPadding lets $ match before the blanks with which Fortran fills a line.
func allowPadding(tree *syntax.Regexp) *syntax.Regexp {
	if tree.Op == syntax.OpEndLine {
		tree, _ = syntax.Parse(`(?m)[ \t]*$`, syntax.Perl)
		return tree
	}
	for i, sub := range tree.Sub {
		tree.Sub[i] = allowPadding(sub)
	}
	return tree
}

// count counts the outermost uses of an operator.
func count(tree *syntax.Regexp, op syntax.Op) (n int) {
	if tree.Op == op {
		return 1
	}
	for _, sub := range tree.Sub {
		n += count(sub, op)
	}
	return n
}

func spells(tree *syntax.Regexp, r rune) bool {
	return tree.Op == syntax.OpLiteral && slices.Contains(tree.Rune, r) ||
		slices.ContainsFunc(tree.Sub, func(sub *syntax.Regexp) bool { return spells(sub, r) })
}

func requiredText(tree *syntax.Regexp) (longest string) {
	if tree.Op == syntax.OpLiteral && tree.Flags&syntax.FoldCase == 0 {
		return string(tree.Rune)
	}
	if tree.Op == syntax.OpConcat || tree.Op == syntax.OpCapture {
		for _, sub := range tree.Sub {
			if s := requiredText(sub); len(s) > len(longest) {
				longest = s
			}
		}
	}
	return longest
}

func (p *pattern) read(r io.Reader) (float64, error) {
	r = text.NewReader(r)
	var window bytes.Buffer
	var last *capture
	for ended := false; !ended; {
		_, err := io.CopyN(&window, r, int64(windowBytes-window.Len()))
		if ended = errors.Is(err, io.EOF); err != nil && !ended {
			return 0, err
		}
		done := window.Len()
		if !ended {
			done = boundary(window.Bytes(), done-matchBytes)
		}
		head := text.Newlines(string(window.Next(done)))
		if found := p.last(head+text.Newlines(window.String()), len(head)); found != nil {
			last = found
		}
	}
	if last == nil {
		return 0, fmt.Errorf("the pattern '%s' %w", p.source, ErrNoMatch)
	}
	return p.number(last)
}

// boundary returns a place shortly before at that splits no line, or else no word.
func boundary(b []byte, at int) int {
	from := at - matchBytes
	if i := bytes.LastIndexByte(b[from:at], '\n'); i >= 0 {
		return from + i + 1
	}
	if i := bytes.LastIndexAny(b[from:at], " \t\r"); i >= 0 {
		return from + i
	}
	return at
}

// last returns the last match that begins before limit.
func (p *pattern) last(s string, limit int) *capture {
	if !strings.Contains(s, p.literal) {
		return nil
	}
	// A log that matches on every line need not be searched from its start.
	if limit > matchBytes {
		if from := strings.LastIndexByte(s[:limit-matchBytes], '\n') + 1; from > 0 {
			if found := p.last(s[from:], limit-from); found != nil {
				return found
			}
		}
	}
	matches := p.re.FindAllStringSubmatchIndex(s, -1)
	for i := len(matches) - 1; i >= 0; i-- {
		if m := matches[i]; m[0] < limit && m[1] > m[0] {
			return newCapture(s, m[0], m[1], m[2*p.group], m[2*p.group+1])
		}
	}
	return nil
}

func (p *pattern) number(c *capture) (float64, error) {
	parse := number.Parse
	if p.comma {
		parse = number.DecimalComma.Parse
	}
	x, err := parse(c.text)
	if err != nil {
		if !p.comma && decimalComma.MatchString(c.text) {
			err = fmt.Errorf("%w; if it marks decimals, add decimal: comma", err)
		}
		return 0, err
	}
	if whole := c.whole(p.ownComma, p.ownDash); whole != c.text {
		return 0, fmt.Errorf(`the pattern takes %s, which is only part of %s: capture all of it, as (\S+) does`,
			text.Quote(c.text), text.Quote(whole))
	}
	return x, nil
}
