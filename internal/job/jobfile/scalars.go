package jobfile

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

// maxExact is the greatest whole number below which a float64 holds them all.
const maxExact = 1 << 53

var (
	underscored = lazy.Regexp(`^[+-]?\d+(_\d+)+(\.\d*)?$`)
	yamlSpecial = lazy.Regexp(`(?i)^([+-]?)\.(inf|nan)$`)
)

// verbatim returns a scalar as it was written. Here null is a word like any other.
func (f field) verbatim() string {
	if f.node == nil {
		return ""
	}
	if f.is(list) || f.is(mapping) {
		f.fail("must be text, got %s; put it in quotes if it has brackets, braces or a colon", f.node.describe())
	} else if f.is(null) && f.node.text == "" {
		f.fail("is empty")
	}
	return f.node.text
}

// pattern returns text in which spaces matter, and which may be absent but not empty.
func (f field) pattern() string {
	if !f.given() {
		return ""
	}
	if f.verbatim() == "" {
		f.fail("is empty")
	}
	return f.node.text
}

// text returns a name or a path, which may be absent but not empty.
func (f field) text() string {
	s := text.Trim(f.pattern())
	if f.given() && s == "" {
		f.fail("is empty")
	}
	return s
}

// texts reads a list of names, paths or formulas, or a single one.
func (f field) texts(example string) []string { return each(f.several(example), field.text) }

// words reads a list of words, or a line of them.
func (f field) words() []string {
	if f.is(scalar) {
		return strings.Fields(f.text())
	}
	return each(f.items("PB, OBJ"), func(item field) string { return text.Trim(item.verbatim()) })
}

// word returns the one of the schema's words for its key that the field names.
func (f field) word() string { return f.oneOf(wordsOf(f.schema)) }

// oneOf returns the one of words that the field names, in any letter case.
func (f field) oneOf(words []string) string {
	if !f.given() {
		return ""
	}
	typed := f.node.text
	word := findWord(spelling(typed), words)
	if word == "" {
		rule := strings.Join(words[:len(words)-1], ", ") + " or " + words[len(words)-1]
		if nearest := text.Nearest(typed, words); nearest != "" {
			f.fail("must be %s, got %s; did you mean %q?", rule, f.node.describe(), nearest)
		}
		f.mustBe(rule)
	}
	return word
}

func (f field) boolean(absent bool) bool {
	if !f.given() {
		return absent
	}
	switch text.Fold(f.node.text) {
	case "true", "yes", "on":
		return true
	case "false", "no", "off":
	default:
		f.mustBe("true or false")
	}
	return false
}

// numeral returns a scalar without YAML's own ways to write a number.
func (f field) numeral() string {
	s := text.Trim(f.node.text)
	if underscored().MatchString(s) {
		return strings.ReplaceAll(s, "_", "")
	}
	return yamlSpecial().ReplaceAllString(s, "$1$2")
}

func (f field) parse(notation number.Notation, rule string) float64 {
	x, err := notation.Parse(f.numeral())
	if errors.Is(err, number.ErrAmbiguous) {
		f.fail("%v", err)
	} else if err != nil || math.IsNaN(x) {
		f.mustBe(rule)
	}
	return x
}

// optional returns a number, or nil if it is absent.
func (f field) optional() *float64 {
	if !f.given() {
		return nil
	}
	return new(f.parse(number.DecimalPoint, "a number"))
}

func (f field) number() float64 {
	if x := f.optional(); x != nil {
		return *x
	}
	return 0
}

// whole reads a whole number from least to most, also when written as 1e5.
func (f field) whole(least, most uint64) uint64 {
	if !f.given() {
		return 0
	}
	rule := "a whole number, at least " + strconv.FormatUint(least, 10)
	n, err := strconv.ParseUint(f.numeral(), 10, 64)
	if err != nil {
		x := f.parse(0, rule) // With no notation, 5.000 is refused rather than taken for 5.
		if x < 0 || x != math.Trunc(x) {
			f.mustBe(rule)
		} else if x > maxExact {
			f.mustBe("at most " + strconv.FormatUint(most, 10) + ", in plain digits")
		}
		n = uint64(min(max(x, 0), maxExact))
	}
	if n < least {
		f.mustBe(rule)
	} else if n > most {
		f.mustBe("at most " + strconv.FormatUint(most, 10))
	}
	return min(n, most)
}

// count and budget refuse 0, which a JobSpec would take for "unset".
func (f field) count() int32  { return int32(f.whole(1, math.MaxInt32)) }
func (f field) budget() int64 { return int64(f.whole(1, math.MaxInt64)) }
