package number

import (
	"math"
	"strconv"
	"strings"
)

// exactDigits are enough to write any float64 exactly.
const exactDigits = 17

// Rounding limits how a number may be written. Its zero value allows every number.
type Rounding struct {
	// Digits is the most significant digits, or 0.
	Digits int
	// Decimals is the most digits after the point, or nil. It is not negative.
	Decimals *int
	// Width is the most characters of [Format], or 0. A number that it cannot hold keeps one digit.
	Width int
	// Field is one that the number must fit. If it is scaled, all the limits are on what it holds.
	Field Field
}

// And returns the rounding that keeps to the limits of both, or to those of the only one that is scaled.
func (r Rounding) And(other Rounding) Rounding {
	tighter := func(a, b int) int {
		if a == 0 || b != 0 && b < a {
			return b
		}
		return a
	}
	switch {
	case r.Field.Scaled() && !other.Field.Scaled():
		return r
	case other.Field.Scaled() && !r.Field.Scaled():
		return other
	case tighter(r.Field.Width, other.Field.Width) != r.Field.Width:
		r.Field = other.Field
	}
	if r.Decimals == nil || other.Decimals != nil && *other.Decimals < *r.Decimals {
		r.Decimals = other.Decimals
	}
	return Rounding{tighter(r.Digits, other.Digits), r.Decimals, tighter(r.Width, other.Width), r.Field}
}

// Round returns the nearest number that keeps to the limits. It never falls as x rises, and
// leaves its own results alone, because it rounds once, to a step that depends only on x's decade.
func (r Rounding) Round(x float64) float64 {
	if r.Field.Scaled() {
		return r.roundScaled(x)
	}
	return r.round(x)
}

func (r Rounding) round(x float64) float64 {
	if x == 0 || math.IsInf(x, 0) || math.IsNaN(x) {
		return x + 0
	}
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'e', -1, 64), "e")
	exponent, _ := strconv.Atoi(power)
	digits := exactDigits
	if r.Digits > 0 {
		digits = min(digits, r.Digits)
	}
	if r.Width > 0 {
		digits = min(digits, digitsWithin(r.Width, x, exponent))
	}
	if r.Field.Width > 0 {
		if fitting := r.Field.digits(x, exponent, digits); fitting > 0 {
			digits = fitting
		} else if exponent < 0 { // It keeps its decimals, if only zeros. One that is too large stays so.
			r.Decimals = Rounding{Decimals: r.Decimals}.And(Rounding{Decimals: new(max(r.Field.room(x)-len("."), 0))}).Decimals
		}
	}
	verb, precision := byte('e'), digits-1
	if r.Decimals != nil && exponent+1+*r.Decimals < digits {
		digits, verb, precision = exponent+1+*r.Decimals, 'f', *r.Decimals
	}
	if max(len(mantissa)-1, 1) <= digits {
		return x
	}
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(x, verb, precision, 64), 64)
	if err != nil { // it was rounded up, past the greatest float64
		rounded, _ = strconv.ParseFloat(mantissa[:digits+1]+"e"+power, 64)
		return math.Copysign(rounded, x)
	}
	return rounded + 0
}

// digitsWithin returns how many significant digits Format can give to numbers like x.
func digitsWithin(width int, x float64, exponent int) int {
	if x < 0 {
		width--
	}
	switch {
	case !positional(x):
		width -= len(".e+") + max(len(strconv.Itoa(max(exponent, -exponent))), 2)
	case exponent < 0:
		width -= len("0.") - exponent - 1
	case width != exponent+1: // or else there is just room for the whole part
		width -= len(".")
	}
	return max(width, 1)
}
