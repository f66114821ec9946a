// Package benchfuncs holds the six test functions of Araújo, Vasconcelos and Ferreira,
// "Improved Differential Evolution for Single Objective Optimization Problems", in any
// dimension, with their optima where the paper has them or moved off centre.
package benchfuncs

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// Function is a test function of a fixed dimension, made by New.
type Function struct {
	Name string
	// Min and Max bound every variable.
	Min, Max float64
	// Minimum is the least value, which the function takes at Optimum.
	Minimum float64
	Optimum []float64

	formula func(x, offset []float64) float64
	offset  []float64
}

// Names lists the functions in the paper's order, f1 to f6.
func Names() []string {
	names := make([]string, len(definitions))
	for i, d := range definitions {
		names[i] = d.name
	}
	return names
}

const maxDimension = 1_000_000

// New returns the named function. A shift in [0, 1] moves its optimum by a fixed pseudo-random
// vector, of up to shift times half the range on each axis, but never out of the box.
func New(name string, dimension int, shift float64) (Function, error) {
	i := slices.Index(Names(), name)
	switch {
	case i < 0:
		return Function{}, fmt.Errorf("function must be one of %s, got %q", strings.Join(Names(), ", "), name)
	case dimension < 1 || dimension > maxDimension:
		return Function{}, fmt.Errorf("dimension must be from 1 to %d, got %d", maxDimension, dimension)
	case !(shift >= 0 && shift <= 1):
		return Function{}, fmt.Errorf("shift must be from 0 to 1, got %v", shift)
	}
	d := definitions[i]
	f := Function{Name: name, Min: -d.reach, Max: d.reach, formula: d.formula}
	f.Optimum = slices.Repeat([]float64{d.optimum}, dimension)
	f.move(shift)
	return f, nil
}

// move shifts the optimum. The direction is the same for every function and dimension, and
// stored jobs depend on it. The seed is one that gives a vector of average length in 10 and in 30
// dimensions, as a short one flatters algorithms that pull towards the centre.
func (f *Function) move(shift float64) {
	rng := rand.New(rand.NewPCG(7, 2))
	f.offset = make([]float64, len(f.Optimum))
	for j, at := range f.Optimum {
		direction := float64(2*rng.Float64()) - 1
		f.offset[j] = max(direction*shift*f.Max, f.Min-at)
		f.Optimum[j] = at + f.offset[j]
	}
}

// Eval returns the value at x, which must have the function's dimension. It does not change x,
// and is safe for concurrent use.
func (f Function) Eval(x []float64) float64 {
	if len(x) != len(f.Optimum) {
		panic(fmt.Sprintf("benchfuncs: %s has dimension %d, got %d values", f.Name, len(f.Optimum), len(x)))
	}
	return f.formula(x, f.offset)
}
