package number

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestAFieldTakesAsManyDigitsAsFit(t *testing.T) {
	for _, c := range []struct {
		Field
		x    float64
		want string // empty if it cannot fit
	}{
		{Field{Width: 14}, 2.5, "2.5"}, {Field{Width: 14}, 3, "3.0"}, {Field{Width: 2}, 0, "0."}, {Field{Width: 14}, 1e-7, "1.0E-07"},
		{Field{Width: 6}, 0.0123456789, ".01235"}, {Field{Width: 6}, 12.3456789, "12.346"}, {Field{Width: 6}, -12.3456789, "-12.35"},
		{Field{Width: 6}, 2.5e-10, ".25E-9"}, {Field{Width: 8}, 1.23456e-10, ".1235E-9"}, {Field{Width: 6}, 12345.67, "12346."},
		{Field{Width: 5}, 12345.67, "1.2E4"}, {Field{Width: 5, NoPoint: true}, 12345.67, "12346"}, {Field{Width: 4, NoPoint: true}, 12345.67, "12E3"},
		{Field{Width: 3}, 12345.67, ""}, {Field{Width: 3}, 1e-7, "0.0"}, {Field{Width: 9}, math.Inf(1), ""},
		{Field{Width: 10, NoExponent: true}, 1.23456e-6, ".000001235"}, {Field{Width: 10, NoExponent: true}, 1e9, ""},
		{Field{Width: 20, Scale: 0.1}, 3, "0.3"}, {Field{Width: 5, Scale: -2, Offset: 100}, 1.23456, "97.53"},
	} {
		if got, fits := (Rounding{Digits: 15, Field: c.Field}).Fit(c.x); fits != (c.want != "") || fits && got != c.want {
			t.Errorf("%+v gives %q, %v", c, got, fits)
		}
	}
	if got := (Rounding{Field: Field{Width: 5, Scale: -2, Offset: 100}}).Round(1.23456); got != 1.235 {
		t.Errorf("the number whose field holds 97.53 is %v", got)
	}
}

func TestAFieldHoldsExactlyTheRoundedNumber(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 30_000 {
		r := Rounding{Digits: 8 << random.IntN(2), Field: Field{Width: 3 + random.IntN(21), NoPoint: random.IntN(2) == 0, NoExponent: random.IntN(4) == 0}}
		if random.IntN(3) == 0 {
			r.Digits, r.Field.Scale, r.Field.Offset = 8, random.NormFloat64(), float64(random.IntN(3))
		}
		near := []float64{1, -1, 20*random.Float64() - 10}[random.IntN(3)] * math.Pow10(random.IntN(26)-13)
		draw := func() float64 { return near * (1 + random.NormFloat64()*math.Pow10(-random.IntN(18))) }
		a, b := draw(), draw()
		x := r.Round(min(a, b))
		text, fits := r.Fit(x)
		if !fits {
			if math.Abs(r.Field.holds(x)) < 9 || r.Field.Width > 7 && !r.Field.NoExponent {
				t.Fatalf("%+v: %v does not fit", r, x)
			}
			continue
		}
		seen, err := strconv.ParseFloat(text, 64)
		if unrounded, _ := r.Fit(min(a, b)); err != nil || unrounded != text || len(text) > r.Field.Width || !r.Field.Scaled() && seen != x {
			t.Fatalf("%+v: %v is written as %s, and %v as %s", r, x, text, min(a, b), unrounded)
		}
		if _, fits := r.Fit(max(a, b)); fits && x > r.Round(max(a, b)) || r.Round(x) != x {
			t.Fatalf("%+v: %v and %v give %v and %v", r, a, b, r.Round(a), r.Round(b))
		}
	}
}
