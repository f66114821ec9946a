package triangle

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestAFactorSolvesItsSystem(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for n := 1; n <= 11; n++ { // every remainder of the blocks of four rows
		matrix, want, b := New(n), make([]float64, n), make([]float64, n)
		for i := range want {
			want[i] = float64(i + 1)
		}
		for range 2 * n {
			v := make([]float64, n)
			for i := range v {
				v[i] = rng.NormFloat64()
			}
			matrix.AddOuter(1, v)
			floats.AddScaled(b, floats.Dot(v, want), v)
		}
		if !matrix.Factor(n) {
			t.Fatalf("size %d: no factor", n)
		}
		matrix.Solve(b)
		matrix.SolveTransposed(b)
		if !floats.EqualApprox(b, want, 1e-9) {
			t.Errorf("got %v, want %v", b, want)
		}
	}
}

func TestRegularizingMakesASingularCovarianceFactorable(t *testing.T) {
	mean, covariance := Covariance([][]float64{{0, 1}, {2, 5}})
	if !slices.Equal(mean, []float64{1, 3}) || !slices.Equal(covariance, Matrix{1, 2, 4}) {
		t.Fatalf("got the mean %v and the covariance %v", mean, covariance)
	}
	if slices.Clone(covariance).Factor(2) {
		t.Error("a singular matrix was factored")
	}
	covariance.Regularize(2, 2)
	if !covariance.Factor(2) {
		t.Error("it is still singular")
	}
}
