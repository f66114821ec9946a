package output

import (
	"strings"
	"unicode"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

// contextBytes is how far a capture's neighbours are examined.
const contextBytes = 40

var (
	decimalComma   = lazy.Regexp(`^[+-]?\d+,\d+(?:[eEdD][+-]?\d+)?$`)
	spacedExponent = lazy.Regexp(`^ ?[eEdD][+-]\d+\b`)
	// A run of digits with any of the marks that set off decimals or thousands.
	markedBefore = lazy.Regexp(`[+-]?(?:\d+(?:[.,'’_\x{a0}\x{202f}\x{2009}]\d+)*[.,'’_\x{a0}\x{202f}\x{2009}]?)?$`)
	markedAfter  = lazy.Regexp(`^\d*(?:[.,'’_\x{a0}\x{202f}\x{2009}]\d+)*`)
)

// capture is what a pattern took for a number, and the text around it.
type capture struct {
	before, text, after string
	// separated says that the match takes in a comma next to the number.
	separated bool
}

// newCapture cuts s[from:to] out of the match s[start:end].
func newCapture(s string, start, end, from, to int) *capture {
	if from < 0 { // the group took no part in the match
		from, to = end, end
	}
	separated := strings.HasSuffix(s[start:from], ",") || strings.HasPrefix(s[to:end], ",")
	// (\S+) also takes the punctuation of "cost=1.5, time=2".
	taken := strings.TrimRight(text.Trim(s[from:to]), ",;")
	from += strings.Index(s[from:to], taken)
	to = from + len(taken)
	return &capture{s[max(from-contextBytes, 0):from], taken, s[to:min(to+contextBytes, len(s))], separated}
}

// whole returns the number of which the capture is a part, or else the capture. With
// ownComma or ownDash, that mark next to the capture is the pattern's and not the number's.
func (c *capture) whole(ownComma, ownDash bool) string {
	if exponent := spacedExponent().FindString(c.after); exponent != "" {
		return c.text + exponent
	}
	before := c.before
	if ownDash {
		before = strings.TrimSuffix(before, "-")
	}
	if whole := longestNumber(before, c.text, c.after); whole != c.text || ownComma && c.separated {
		return whole
	}
	marked := markedBefore().FindString(before) + c.text + markedAfter().FindString(c.after)
	if strings.TrimPrefix(marked, "+") == strings.TrimPrefix(c.text, "+") {
		return c.text
	}
	for _, notation := range []number.Notation{number.DecimalPoint, number.DecimalComma} {
		if _, err := notation.Parse(strings.ReplaceAll(marked, "_", "'")); err == nil {
			return marked
		}
	}
	return c.text
}

// longestNumber extends a number on both sides for as long as the result is a number.
// Fields that merely touch, as in 1.5E+00-2.5E+00, are not extended.
func longestNumber(before, s, after string) string {
	before = before[len(strings.TrimRightFunc(before, inNumber)):]
	after = after[:len(after)-len(strings.TrimLeftFunc(after, inNumber))]
	// Dots that lead from a label to its number, or end an abbreviation, are no decimal point.
	if rest, dot := strings.CutSuffix(before, "."); dot && rest != "" && !isDigit(rest[len(rest)-1]) && !strings.HasSuffix(rest, "-") {
		before = ""
	}
	for from := 0; from <= len(before); from++ {
		for to := len(after); to >= 0; to-- {
			left, right := before[from:], after[:to]
			// A plus sign or a full stop alone adds nothing.
			if strings.HasPrefix(left, "+") || right == "." {
				continue
			}
			if _, err := number.Parse(left + s + right); err == nil {
				return left + s + right
			}
		}
	}
	return s
}

func inNumber(r rune) bool {
	return r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)) || strings.ContainsRune(".+-−#", r)
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }
