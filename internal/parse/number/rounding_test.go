package number

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestRound(t *testing.T) {
	for _, c := range []struct {
		Rounding
		x    float64
		want string
	}{
		{Rounding{}, 0.30000000000000004, "0.30000000000000004"},
		{Rounding{Width: 20}, 0.30000000000000004, "0.30000000000000004"},
		{Rounding{Width: 20}, 9.976072043586662e-05, "9.97607204358666e-05"},
		{Rounding{Width: 20}, -1.2345678901234567e-100, "-1.234567890123e-100"},
		{Rounding{Width: 20}, math.MaxFloat64, "1.7976931348623e+308"},
		{Rounding{Width: 5}, 12345.6, "12346"},
		{Rounding{Digits: 2}, -math.MaxFloat64, "-1.7e+308"},
		{Rounding{Digits: 3}, 999.6, "1000"},
		{Rounding{Decimals: new(2)}, -0.004, "0"},
		{Rounding{Decimals: new(2)}, 0.006, "0.01"},
		{Rounding{Digits: 5}.And(Rounding{Digits: 3, Decimals: new(1)}), 1.449, "1.4"},
	} {
		if got := Format(c.Round(c.x)); got != c.want {
			t.Errorf("%+v gives %s, want %s", c, got, c.want)
		}
	}
}

func TestRoundedNumbersSurviveEveryFormatInOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50_000 {
		r := Rounding{Digits: 1 + random.IntN(18), Decimals: new(random.IntN(30)), Width: 16 + random.IntN(8)}
		near := []float64{1, -1, 20*random.Float64() - 10}[random.IntN(3)] * math.Pow10(random.IntN(40)-20)
		draw := func() float64 { return near * (1 + random.NormFloat64()*math.Pow10(-random.IntN(18))) }
		a, b := draw(), draw()
		x := r.Round(min(a, b))
		if x > r.Round(max(a, b)) || r.Round(x) != x || len(Format(x)) > r.Width {
			t.Fatalf("%+v: %v and %v give %v and %v", r, a, b, r.Round(a), r.Round(b))
		}
		for _, written := range []string{fmt.Sprintf("%.*e", r.Digits-1, x), fmt.Sprintf("%.*f", *r.Decimals, x)} {
			if seen, _ := strconv.ParseFloat(written, 64); seen != x {
				t.Fatalf("%+v: %v is written as %s", r, x, written)
			}
		}
	}
}
