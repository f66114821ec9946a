package classic

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// The expected vectors were worked out from the paper in exact fractions.

func checkVectors(t *testing.T, firstEquation int, got, want [][]float64) {
	t.Helper()
	for i := range want {
		if !floats.EqualApprox(got[i], want[i], 1e-14) {
			t.Errorf("equation %d gives %v, want %v", firstEquation+i, got[i], want[i])
		}
	}
}

func blankBatch() *[5][]float64 { return &[5][]float64{{0, 0}, {0, 0}, {0, 0}, {0, 0}, {0, 0}} }

func TestImprovedMutants(t *testing.T) {
	m, xr := blankBatch(), &[5][]float64{{3, 1}, {-1, 2}, {5, -3}, {2, 7}, {-4, 6}}
	improvedMutants(m, []float64{1, -2}, []float64{0.5, 4}, xr, 0.5, 0.95)
	checkVectors(t, 9, m[:], [][]float64{{0, 3.5}, {2.5, 3.5}, {3, 4}, {4, -1.5}, {2.525, 3.2}})
}

func TestImprovedChildren(t *testing.T) {
	c := blankBatch()
	improvedChildren(c, []float64{4, -3}, []float64{1, -2}, []float64{-10, -4}, []float64{6, 20}, 0.9)
	checkVectors(t, 14, c[:], [][]float64{{2.5, -2.5}, {4.2, 0.2}, {-0.1, -3.1}, {2.05, -1.45}})
}

func TestStandardOperators(t *testing.T) {
	u := make([]float64, 3)
	mutate(u, []float64{3, 1, 0}, []float64{-1, 2, 8}, []float64{5, -3, 2}, []float64{-9, -9, -9}, []float64{9, 9, 9}, 0.5)
	checkVectors(t, 1, [][]float64{u}, [][]float64{{0, 3.5, 3}})
	crossOver(u, []float64{7, 8, 9}, 0b110)
	checkVectors(t, 3, [][]float64{u}, [][]float64{{0, 8, 9}})
	mutate(u, []float64{3, 1, 0}, []float64{-1, 2, 8}, []float64{5, -3, 2}, []float64{1, 1, 1}, []float64{3, 3, 3}, 0.5)
	checkVectors(t, 1, [][]float64{u}, [][]float64{{1, 3, 3}})
}

func TestCoinsAreBinomial(t *testing.T) {
	const n, rounds = 30, 20_000
	for _, p := range []float64{0, 0.001, 0.1, 0.5, 0.75, 1} {
		c := coins{rng: rand.NewPCG(1, 1), heads: p}
		var mean, variance float64
		for range rounds {
			heads := float64(bits.OnesCount64(c.toss(n)))
			mean += heads / rounds
			variance += (heads - n*p) * (heads - n*p) / rounds
		}
		want := n * p * (1 - p)
		if math.Abs(mean-n*p) > 4*math.Sqrt(want/rounds)+1e-9 || math.Abs(variance-want) > 0.15*want {
			t.Errorf("with p = %v the mean is %v and the variance %v, want %v and %v", p, mean, variance, n*p, want)
		}
	}
}

func TestPickIsUniformOverDistinctOthers(t *testing.T) {
	d := dice{rng: rand.NewPCG(1, 1)}
	counts := map[[4]int]int{}
	for range 60_000 {
		picked := [4]int{2}
		d.pick(picked[:], 6)
		counts[picked]++
	}
	if len(counts) != 5*4*3 {
		t.Fatalf("got %d different picks, want 60", len(counts))
	}
	for picked, n := range counts {
		if n < 870 || n > 1130 {
			t.Errorf("%v came %d times, want about 1000", picked, n)
		}
	}
}
