package main

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const dimension = 10

// A problem has its minimum, 0, at z = 0.
type problem struct {
	name    string
	formula func(z []float64) float64
}

var problems = []problem{
	{"ellipsoid", ellipsoid},
	{"rosenbrock", rosenbrock},
	{"rastrigin", rastrigin},
	{"two funnels", twoFunnels},
}

// instance turns the problem by a random rotation, and moves its optimum into [-2, 2] on each
// axis, so that neither the axes nor the centre of the box are of any help.
func (p problem) instance(seed uint64) func(x []float64) float64 {
	rng := rand.New(rand.NewPCG(seed, 0))
	var rotation mat.Dense
	var qr mat.QR
	qr.Factorize(mat.NewDense(dimension, dimension, fill(dimension*dimension, rng.NormFloat64)))
	qr.QTo(&rotation)
	optimum := fill(dimension, func() float64 { return 4*rng.Float64() - 2 })
	moved, z := make([]float64, dimension), make([]float64, dimension)
	return func(x []float64) float64 {
		floats.SubTo(moved, x, optimum)
		for i := range z {
			z[i] = floats.Dot(rotation.RawRowView(i), moved)
		}
		return p.formula(z)
	}
}

func fill(n int, next func() float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = next()
	}
	return values
}

// ellipsoid is one bowl, a million times steeper in one direction than in another.
func ellipsoid(z []float64) (sum float64) {
	for i, v := range z {
		sum += math.Pow(1e6, float64(i)/(dimension-1)) * v * v
	}
	return sum
}

// rosenbrock is a curved valley.
func rosenbrock(z []float64) (sum float64) {
	for i, v := range z[:dimension-1] {
		across := z[i+1] - v*(v+2)
		sum += 100*across*across + v*v
	}
	return sum
}

// rastrigin is one bowl with many local minima.
func rastrigin(z []float64) float64 { return floats.Dot(z, z) + 10*ripples(z) }

// twoFunnels has a narrow rippled bowl with the optimum, beside a wide one whose floor is at 5.
func twoFunnels(z []float64) float64 {
	wide := 5.0
	for _, v := range z {
		wide += 0.5 * (v - 2) * (v - 2)
	}
	return min(floats.Dot(z, z), wide) + ripples(z)
}

func ripples(z []float64) (sum float64) {
	for _, v := range z {
		sum += 1 - math.Cos(2*math.Pi*v)
	}
	return sum
}
