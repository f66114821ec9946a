package number

import (
	"cmp"
	"math"
	"strconv"
	"strings"
)

// A Field is a space of fixed width, which takes as many digits as the shortest of Fortran's
// spellings lets it, such as .1235E-9 for 1.2345e-10.
type Field struct {
	// Width is 0 if there is no field.
	Width int
	// NoPoint allows a number without a decimal point, and NoExponent forbids an exponent.
	NoPoint, NoExponent bool
	// The field holds x·Scale + Offset in place of x. A Scale of 0 stands for 1.
	Scale, Offset float64
}

// Scaled reports whether the field holds another number than x.
func (f Field) Scaled() bool { return f.Scale != 0 && f.Scale != 1 || f.Offset != 0 }

func (f Field) holds(x float64) float64 { return float64(x*cmp.Or(f.Scale, 1)) + f.Offset }

// digits returns how many significant digits, up to most, the field can give to numbers like x.
// If it is below 1, they are too small or too large for it.
func (f Field) digits(x float64, exponent, most int) int {
	room := f.room(x)
	plain := room + exponent // as in .00123
	switch {
	case f.NoPoint && room == exponent+1:
		plain = room
	case exponent >= room-1:
		plain = 0
	case exponent >= 0:
		plain = room - len(".")
	}
	for n := min(most, room); n > max(plain, 0) && !f.NoExponent; n-- {
		if n+len(".E")+len(strconv.Itoa(exponent+1-beforePoint(n, exponent))) <= room ||
			f.NoPoint && n+len("E")+len(strconv.Itoa(exponent+1-n)) <= room {
			return n
		}
	}
	return min(plain, most)
}

// room is the width that a sign leaves.
func (f Field) room(x float64) int {
	if x < 0 {
		return f.Width - 1
	}
	return f.Width
}

// beforePoint says how many of n digits go before the point, to bring the exponent nearest to 0.
func beforePoint(n, exponent int) int { return min(max(exponent+1, 0), n) }

// Fit returns what r's field holds for x, in the most usual spelling that is short enough. It
// reports false if none is.
func (r Rounding) Fit(x float64) (text string, fits bool) {
	f, y := r.Field, r.round(r.Field.holds(x))
	if math.IsInf(y, 0) || math.IsNaN(y) {
		return Format(y), false
	}
	sign := ""
	if y < 0 {
		sign, y = "-", -y
	}
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(y, 'e', -1, 64), "e")
	exponent, _ := strconv.Atoi(power)
	digits := strings.Replace(mantissa, ".", "", 1)
	whole, fraction, _ := strings.Cut(strconv.FormatFloat(y, 'f', -1, 64), ".")
	before := beforePoint(len(digits), exponent)
	for _, s := range []struct {
		text    string
		allowed bool
	}{
		{whole + "." + cmp.Or(fraction, "0"), positional(y) || f.NoExponent},
		{digits[:1] + "." + cmp.Or(digits[1:], "0") + "E" + power, !positional(y) && !f.NoExponent},
		{whole + "." + fraction, true},
		{"." + fraction, whole == "0" && y != 0},
		{digits[:1] + "." + digits[1:] + "E" + strconv.Itoa(exponent), !f.NoExponent},
		{digits[:before] + "." + digits[before:] + "E" + strconv.Itoa(exponent+1-before), !f.NoExponent},
		{whole, f.NoPoint && fraction == ""},
		{digits + "E" + strconv.Itoa(exponent+1-len(digits)), f.NoPoint && !f.NoExponent},
	} {
		if s.allowed && len(sign)+len(s.text) <= f.Width {
			return sign + s.text, true
		}
	}
	return sign + Format(y), false
}

// Vanishes reports whether r's field holds 0 for x only because the number is too small for it.
func (r Rounding) Vanishes(x float64) bool {
	y := r.Field.holds(x)
	return r.round(y) == 0 && math.Abs(y) > 1e-15*math.Abs(r.Field.Offset)
}

// roundScaled returns a short number for which the field holds the same as for x.
func (r Rounding) roundScaled(x float64) float64 {
	held := r.round(r.Field.holds(x))
	exact := (held - r.Field.Offset) / cmp.Or(r.Field.Scale, 1)
	for _, digits := range []int{12, 15, exactDigits} {
		if short := (Rounding{Digits: digits}).round(exact); r.round(r.Field.holds(short)) == held {
			return short
		}
	}
	return x // The field is finer than the numbers around x.
}
