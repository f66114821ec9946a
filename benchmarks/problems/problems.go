// Package problems holds test problems like those of Atoll's users: small engineering designs, fits
// to measurements, noisy functions and fronts. Their outputs are rounded, as a simulator prints them.
package problems

import (
	"slices"
	"strconv"
)

// A Problem is something to minimize in a box.
type Problem struct {
	Name         string
	Lower, Upper []float64
	// Constraints is the number of values after the first. Each must be at most 0.
	Constraints int
	// Residuals is the number of values after those, whose sum of squares the first is.
	Residuals int
	// Log means that all variables are searched on a log scale.
	Log bool
	// Best is the best known value. For a fit to made-up measurements it is that of the true parameters.
	Best float64
	// HeldOut marks a problem that played no part in tuning the search.
	HeldOut bool

	values func(x []float64) []float64
}

// Simulated returns p with a program's values.
func Simulated(p Problem, values func(x []float64) []float64) *Problem {
	p.values = values
	return &p
}

// Evaluate returns the values at x. Those that a simulator would print have 7 digits.
func (p *Problem) Evaluate(x []float64) []float64 {
	values := p.values(x)
	if p.Residuals > 0 {
		return values
	}
	for i, v := range values {
		values[i] = printed(v)
	}
	return values
}

func printed(v float64) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 6, 64), 64)
	return v
}

func each(n int, v float64) []float64 { return slices.Repeat([]float64{v}, n) }

func square(v float64) float64 { return v * v }
func cube(v float64) float64   { return v * v * v }
