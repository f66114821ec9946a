package output

import (
	"fmt"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

type pattern struct {
	source  string
	re      *regexp.Regexp
	group   int
	take    string
	most    int    // matches that are counted, unless take needs them all
	literal string // text that every match holds
	comma   bool   // marks decimals
	// ownComma and ownDash say that the pattern spells out that mark as a separator.
	ownComma, ownDash bool
}

func compilePattern(s Spec) (*Reader, error) {
	source, decimal := s.Pattern, s.Decimal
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
	p := &pattern{source: source, re: re, take: s.Take, most: max(MostMatches, s.Count+1), literal: requiredText(tree), comma: decimal == "comma"}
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
	return &Reader{Read: p.read}, nil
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

func (p *pattern) number(c *capture) (float64, error) {
	parse := number.Parse
	if p.comma {
		parse = number.DecimalComma.Parse
	}
	x, err := parse(c.text)
	if err != nil {
		if !p.comma && decimalComma().MatchString(c.text) {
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
