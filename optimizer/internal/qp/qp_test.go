package qp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

func normalVector(n int, rng *rand.Rand) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

// anyProgram draws a convex quadratic, and slabs that share a point. Some are open, and one may be a plane.
func anyProgram(n int, rng *rand.Rand) (hessian triangle.Matrix, gradient []float64, slabs []Slab) {
	hessian = triangle.New(n)
	for range n {
		v := normalVector(n, rng)
		for i := range n {
			floats.AddScaled(hessian.Row(i)[:i+1], v[i], v[:i+1])
		}
	}
	hessian.AddDiagonal(n, 0.1)
	inside := normalVector(n, rng)
	for k := range rng.IntN(2 * n) {
		s := Slab{Normal: normalVector(n, rng)}
		at := floats.Dot(s.Normal, inside)
		s.Min, s.Max = at-rng.Float64(), at+rng.Float64()
		switch {
		case k%3 == 1:
			s.Min = math.Inf(-1)
		case k == 2:
			s.Min, s.Max = at, at
		}
		slabs = append(slabs, s)
	}
	return hessian, normalVector(n, rng), slabs
}

func TestASolutionMeetsTheKKTConditions(t *testing.T) {
	const tolerance = 1e-6
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 1))
		n := 2 + rng.IntN(6)
		hessian, gradient, slabs := anyProgram(n, rng)
		factor := slices.Clone(hessian)
		factor.Factor(n)
		step := Solve(factor, gradient, slabs)

		force := slices.Clone(gradient)
		for i := range n {
			for j := range n {
				force[i] += hessian.Row(max(i, j))[min(i, j)] * step[j]
			}
		}
		for _, s := range slabs {
			floats.AddScaled(force, s.Multiplier, s.Normal)
			at := floats.Dot(s.Normal, step)
			if math.Abs(s.Excess(step)) > tolerance || s.Multiplier > 0 && at < s.Max-tolerance || s.Multiplier < 0 && at > s.Min+tolerance {
				t.Errorf("seed %d: the step lies at %v in %+v", seed, at, s)
			}
		}
		if floats.Norm(force, 2) > tolerance {
			t.Errorf("seed %d: the forces sum to %v", seed, force)
		}
	}
}

func TestNearestProjectsTheOriginOrSaysThatItCannot(t *testing.T) {
	line := Slab{Normal: []float64{1, 2}, Min: 5, Max: 5}
	if got, met := Nearest([]Slab{line}, 2); !met || !floats.EqualApprox(got, []float64{1, 2}, 1e-9) {
		t.Errorf("got %v, %v, want 1, 2", got, met)
	}
	apart := Slab{Normal: []float64{1, 2}, Min: math.Inf(-1), Max: 3}
	if got, met := Nearest([]Slab{line, apart}, 2); met || !floats.EqualApprox(got, []float64{0.8, 1.6}, 1e-2) {
		t.Errorf("got %v, %v, want a point between the two", got, met)
	}
}

func TestAStepKeepsWithinItsRadius(t *testing.T) {
	for name, test := range map[string]struct {
		curvature, radius, want float64
	}{
		"a near minimum": {2, 10, 2.5},
		"a far minimum":  {2, 1, 1},
		"a plane":        {0, 3, 3},
		"a summit":       {-4, 2, 2},
	} {
		hessian := triangle.New(2)
		hessian.AddDiagonal(2, test.curvature)
		step := SolveWithin(hessian, []float64{3, -4}, nil, test.radius)
		if want := []float64{-0.6 * test.want, 0.8 * test.want}; step == nil || floats.Distance(step, want, 2) > 0.05*test.want {
			t.Errorf("%s: got %v, want %v", name, step, want)
		}
	}
}
