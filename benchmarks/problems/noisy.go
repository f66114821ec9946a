package problems

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Noisy problem has a known true value, which an evaluation blurs.
type Noisy struct {
	Problem
	// The standard deviation of the noise is Absolute, plus Relative times the true value.
	Absolute, Relative float64
}

// Truth returns the values at x without their noise.
func (p *Noisy) Truth(x []float64) []float64 { return p.values(x) }

// Sample returns the values of one evaluation.
func (p *Noisy) Sample(x []float64, rng *rand.Rand) []float64 {
	values := p.values(x)
	for i, v := range values {
		values[i] = printed(v + (p.Absolute+p.Relative*math.Abs(v))*rng.NormFloat64())
	}
	return values
}

// NoisyProblems are shifted and rotated in [-5, 5], with a true minimum of 0.
var NoisyProblems = []*Noisy{
	{turned("bowl", 5, false, stretched(1)), 1, 0},
	{turned("bowl", 10, false, stretched(1)), 1, 0},
	{turned("long bowl", 10, false, stretched(30)), 1, 0},
	{turned("curved valley", 5, false, curvedValley), 1, 0},
	{turned("cone", 8, false, cone), 0.3, 0},
	{turned("bowl, relative noise", 8, false, stretched(10)), 0.001, 0.2},
	{turned("rippled bowl", 5, false, rippled), 1, 0},

	{turned("lopsided bowl", 6, true, lopsided), 0.5, 0},
	{turned("curved valley", 10, true, curvedValley), 0.1, 0.05},
	{turned("flat-rimmed bowl", 4, true, func(z []float64) float64 { return 5 * math.Log1p(stretched(5)(z)) }), 1, 0},
	{turned("bowl", 20, true, stretched(3)), 5, 0},
}

// turned returns the problem of f at a random shift and rotation, which depend only on the dimension.
func turned(name string, n int, heldOut bool, f func(z []float64) float64) Problem {
	t := newTurn(n, 1)
	return Problem{Name: name, Lower: each(n, -5), Upper: each(n, 5), HeldOut: heldOut, values: func(x []float64) []float64 {
		return []float64{f(t.apply(x))}
	}}
}

// A turn is a shift and a rotation.
type turn struct {
	shift    []float64
	rotation *mat.Dense
}

func newTurn(n int, seed uint64) turn {
	rng := rand.New(rand.NewPCG(uint64(n), seed))
	shift, mixer := make([]float64, n), mat.NewDense(n, n, nil)
	for j := range shift {
		shift[j] = 6*rng.Float64() - 3
	}
	mixer.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, mixer)
	var qr mat.QR
	var rotation mat.Dense
	qr.Factorize(mixer)
	qr.QTo(&rotation)
	return turn{shift, &rotation}
}

func (t turn) apply(x []float64) []float64 {
	offset, z := floats.SubTo(make([]float64, len(x)), x, t.shift), make([]float64, len(x))
	for j := range z {
		z[j] = floats.Dot(t.rotation.RawRowView(j), offset)
	}
	return z
}

func stretched(ratio float64) func([]float64) float64 {
	return func(z []float64) (sum float64) {
		for j, v := range z {
			sum += square(v * math.Pow(ratio, float64(j)/float64(len(z)-1)))
		}
		return sum
	}
}

func curvedValley(z []float64) (sum float64) {
	for j, v := range z[:len(z)-1] {
		sum += 100*square(square(v+1)-z[j+1]-1) + v*v
	}
	return sum
}

func rippled(z []float64) (sum float64) {
	for _, v := range z {
		sum += v*v + 3 - 3*math.Cos(2*math.Pi*v)
	}
	return sum
}

func lopsided(z []float64) (sum float64) {
	for _, v := range z {
		sum += 2 * (math.Expm1(v) - v)
	}
	return sum
}
