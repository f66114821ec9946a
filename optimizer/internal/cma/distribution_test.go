package cma

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestItLearnsAnEllipsoid(t *testing.T) {
	for name, c := range map[string]struct {
		dimension, evaluations int
		slant                  float64
	}{
		"slanted":             {8, 4000, 1},
		"only along the axes": {MostCorrelated + 1, 60_000, 0},
	} {
		value := func(x []float64) (sum float64) {
			previous, scale, growth := 0.0, 1.0, math.Pow(1e4, 1/float64(len(x)-1))
			for _, v := range x {
				previous = v + c.slant*previous
				sum, scale = sum+scale*previous*previous, scale*growth
			}
			return sum
		}
		ones := slices.Repeat([]float64{1}, c.dimension)
		d, rng := NewDistribution(ones, ones, 12), rand.New(rand.NewPCG(1, 2))
		for range c.evaluations / d.Size() {
			generation := make([][]float64, d.Size())
			for i := range generation {
				generation[i] = make([]float64, c.dimension)
				d.Sample(generation[i], rng)
			}
			slices.SortFunc(generation, func(a, b []float64) int { return cmp.Compare(value(a), value(b)) })
			if !d.Update(generation) {
				t.Fatalf("%s: the distribution broke down", name)
			}
		}
		if got := value(d.Mean); got > 1e-8 {
			t.Errorf("%s: the value at the mean is %g", name, got)
		}
	}
}

func TestWidenChangesOneAxis(t *testing.T) {
	d := Around([]float64{0, 0}, [][]float64{{1, 2}, {-1, -2}, {1, 2}, {-1, -2}}, 6)
	d.Widen(0, 3)
	d.Widen(1, 1)
	rng, x, squares := rand.New(rand.NewPCG(1, 2)), make([]float64, 2), make([]float64, 2)
	const samples = 5000
	for range samples {
		d.Sample(x, rng)
		squares[0], squares[1] = squares[0]+x[0]*x[0]/samples, squares[1]+x[1]*x[1]/samples
	}
	if math.Abs(squares[0]-9) > 0.6 || math.Abs(squares[1]-4) > 0.3 {
		t.Errorf("the variances are %v, want 9 and 4", squares)
	}
}
