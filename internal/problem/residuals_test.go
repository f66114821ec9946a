package problem

import (
	"math"
	"slices"
	"testing"
)

func TestStoredResidualsKeepTheirSumOfSquares(t *testing.T) {
	for _, count := range []int{3, MostStored, 100_000} {
		residuals, values := make([]float64, count), make([]float64, ResidualOutput(count).Length)
		for i := range residuals {
			residuals[i] = 1 + math.Sin(float64(i)/1000)
		}
		Store(values, residuals)
		if ratio := SumOfSquares(values) / SumOfSquares(residuals); math.Abs(ratio-1) > 0.1 || count <= MostStored && !slices.Equal(values, residuals) {
			t.Errorf("%d residuals are stored with %v of their sum", count, ratio)
		}
	}
}
