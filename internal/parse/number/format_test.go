package number

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestNumbersReadBackExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 10_000 {
		for _, x := range []float64{math.Float64frombits(random.Uint64()), random.NormFloat64() * 1000} {
			if got, _ := strconv.ParseFloat(Format(x), 64); got != x && !math.IsNaN(x) {
				t.Fatalf("%x was written as %s", x, Format(x))
			}
		}
	}
}
