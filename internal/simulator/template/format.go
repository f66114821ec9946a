package template

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/problem/variable"
)

var formatSyntax = lazy.Regexp(`^%([-+ 0#]*)([1-9]\d{0,2})?(\.\d{0,2})?l?([eEfFgGDdis])$`)

// format is a conversion of C's printf. Its zero value writes the exact text.
type format struct {
	written string // as the user wrote it
	layout  string // for fmt
	verb    byte
	width   int
	limit   int // on the characters of a real that is written as text

	rounding   number.Rounding
	zeroPadded bool // for a PEST field
}

// with returns the format that the user wrote for a variable.
func (f format) with(written string, v *variable.Variable) (format, error) {
	m := formatSyntax().FindStringSubmatch(written)
	if m == nil {
		return format{}, errors.New("a format is one of C's, such as %10.4e, %8.3f, %g, %5d or %-8s")
	}
	flags, width, precision, verb := m[1], m[2], m[3], m[4]
	f.written, f.verb = written, verb[0]
	f.width, _ = strconv.Atoi(width)
	places := 6
	if precision != "" {
		places, _ = strconv.Atoi(precision[1:]) // a lone point is 0
	}
	switch verb {
	case "f", "F":
		f.rounding.Decimals = &places
	case "e", "E":
		f.rounding.Digits = places + 1
	case "s":
		f.rounding.Width = f.width
		if precision != "" {
			return f, errors.New("a precision would cut the text short")
		}
	case "d", "i":
		if v.Kind() == variable.Real {
			return f, errors.New("the variable is real: give it type int, or write %.0f to round it")
		}
		f.verb, verb = 'd', "d"
	case "D":
		verb, f.rounding.Digits = "E", places+1
	case "g", "G":
		precision, f.rounding.Digits = "."+strconv.Itoa(places), max(places, 1)
	}
	f.layout = "%" + flags + width + precision + verb
	return f, nil
}

func (f format) apply(v *variable.Variable, x float64) (string, error) {
	text := v.Format(x)
	if f.limit > 0 && len(text) > f.limit && v.Kind() == variable.Real {
		text = number.Format(number.Rounding{Width: f.limit}.Round(x))
	}
	if f.verb == 0 {
		return text, nil
	}
	if v.Kind() == variable.Choice && f.verb != 's' {
		var err error
		if x, err = number.Parse(text); err != nil || f.verb == 'd' && x != math.Trunc(x) {
			return "", fmt.Errorf("{{%s:%s}} cannot write the choice %q: use %%s", v.Name(), f.written, text)
		}
	}
	switch f.verb {
	case 's':
		text = fmt.Sprintf(f.layout, text)
	case 'd':
		text = fmt.Sprintf(f.layout, int64(x))
	case 'D':
		text = strings.Replace(fmt.Sprintf(f.layout, x), "E", "D", 1)
	default:
		text = fmt.Sprintf(f.layout, x)
	}
	if n := utf8.RuneCountInString(text); f.width > 0 && n > f.width {
		return "", fmt.Errorf("{{%s:%s}} overflows its width: %q takes %d columns", v.Name(), f.written, text, n)
	}
	return text, nil
}

// extremes returns the values of a variable that are likely to be the widest.
func extremes(v *variable.Variable) []float64 {
	switch {
	case v.Derived():
		return nil
	case v.Kind() == variable.Choice, v.Listed():
		return v.Levels(math.MaxInt)
	}
	low, high := v.Bounds()
	return []float64{low, high}
}
