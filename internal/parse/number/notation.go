package number

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

// ErrAmbiguous is wrapped by the error for a number that a Notation does not settle.
var ErrAmbiguous = errors.New("is ambiguous: its mark may set off decimals or thousands")

// Notation is what some numbers have shown about the marks that they use. It
// decides whether 1,234 and 1.234 are a little over one or over a thousand.
type Notation uint8

// The things that a number can show.
const (
	DecimalPoint Notation = 1 << iota
	DecimalComma
	thousandsPoint
	thousandsComma
)

var (
	// twoWays fits a number that has either three decimals or one group of thousands.
	twoWays = lazy.Regexp(`^[+-]?[1-9]\d{0,2}[.,]\d{3}$`)
	// Spaces and apostrophes group thousands in SI and Swiss usage.
	groupings = []struct {
		form  *regexp.Regexp
		marks string
		shows Notation
	}{
		{regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`), ",", DecimalPoint | thousandsComma},
		{regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$`), ".", DecimalComma | thousandsPoint},
		{regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([ '’\x{a0}\x{202f}\x{2009}]\d{3})+([.,]\d+)?$`), " '’\u00a0\u202f\u2009", 0},
	}
)

// Shows returns what s, taken alone, proves about its notation.
func Shows(s string) Notation {
	if s = clean(s); !strings.ContainsAny(s, ".,") || isTwoWays(s) {
		return 0
	}
	_, shown, _ := parseMarked(s)
	return shown
}

// Parse reads s as the package's Parse does, and also with a decimal comma or
// grouped thousands. It refuses 1,234 and 1.234 unless n settles them.
func (n Notation) Parse(s string) (float64, error) {
	cleaned := clean(s)
	if isTwoWays(cleaned) {
		return n.settle(cleaned)
	}
	if x, _, ok := parseMarked(cleaned); ok {
		return x, nil
	}
	return 0, refusal(s)
}

func isTwoWays(s string) bool { return len(s) <= len("-123,456") && twoWays().MatchString(s) }

func (n Notation) settle(s string) (float64, error) {
	whole, rest := s[:len(s)-4], s[len(s)-3:]
	asDecimal, asThousands := DecimalPoint, DecimalComma|thousandsPoint
	if s[len(whole)] == ',' {
		asDecimal, asThousands = DecimalComma, DecimalPoint|thousandsComma
	}
	switch {
	case n&(DecimalPoint|DecimalComma) == asDecimal:
		return Parse(whole + "." + rest)
	case n == asThousands:
		return Parse(whole + rest)
	}
	return 0, fmt.Errorf("%s %w; write %s.%s0 or %s%s", text.Quote(s), ErrAmbiguous, whole, rest, whole, rest)
}

// parseMarked reads a number that can be read in only one way.
func parseMarked(s string) (x float64, shown Notation, ok bool) {
	if x, shown, ok = parseUngrouped(s); ok {
		return x, shown, true
	}
	for _, g := range groupings {
		if !g.form.MatchString(s) {
			continue
		}
		x, shown, ok = parseUngrouped(strings.Map(func(r rune) rune {
			if strings.ContainsRune(g.marks, r) {
				return -1
			}
			return r
		}, s))
		return x, shown | g.shows, ok
	}
	return 0, 0, false
}

func parseUngrouped(s string) (x float64, shown Notation, ok bool) {
	if whole, rest, found := strings.Cut(s, ","); found {
		if rest == "" || rest[0] < '0' || rest[0] > '9' {
			return 0, 0, false
		}
		s, shown = whole+"."+rest, DecimalComma
	} else if strings.Contains(s, ".") {
		shown = DecimalPoint
	}
	if x, ok = parse(s); !ok {
		return 0, 0, false
	}
	return x, shown, true
}
