// Package effect estimates how much each variable matters to an output over the whole box of the
// variables' ranges, from runs that a search has spread very unevenly.
//
// An effect is a total Sobol index: the share of the output's variance that a variable causes, alone
// or together with others. It is read off a Gaussian process, which knows where no run has been,
// and which must first pass a cross-validation that near neighbours cannot help.
package effect

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	// MostVariables is the most that Estimate takes on.
	MostVariables = 100

	leastPredicted = 0.5  // of the variance, in cross-validation
	mostUndefined  = 0.25 // of the box
	widestInterval = 0.7
)

// The reasons why runs cannot support an estimate.
var (
	ErrTooManyVariables = errors.New("there are too many variables")
	ErrTooFewRuns       = errors.New("too few evaluations are spread over the ranges")
	ErrUndefined        = errors.New("evaluations give no value in much of the ranges")
	ErrConstant         = errors.New("the output hardly varies")
	ErrUnpredictable    = errors.New("the model fails to predict evaluations that it has not seen")
	ErrUnsure           = errors.New("the intervals would be too wide to tell anything")
)

// Share is a variable's effect, from 0 to 1, with an interval that is meant to hold the truth 19 times in 20.
type Share struct {
	Value, Low, High float64
	// First is the first-order index: the part of Value that the variable causes alone.
	First float64
}

// Percentages returns the effect in whole percent, with its interval rounded outwards.
func (s Share) Percentages() (value, low, high float64) {
	return math.Round(100 * s.Value), math.Floor(100 * s.Low), math.Ceil(100 * s.High)
}

// Result is the effects on one output.
type Result struct {
	Shares []Share
	// Predicted is the share of the output's variance that the model predicted in cross-validation.
	Predicted float64
}

// Estimate returns each variable's effect on an output. A run has a place from 0 to 1 for each variable,
// and a value, which is not finite if it failed. A variable with levels[i] > 0 takes only the middles of
// that many equal parts, in no order. The same runs in the same order give the same result.
func Estimate(levels []int, places [][]float64, values []float64) (Result, error) {
	if len(levels) > MostVariables {
		return Result{}, ErrTooManyVariables
	}
	probes := probesOf(levels)
	if undefinedShare(probes, places, values) > mostUndefined {
		return Result{}, ErrUndefined
	}
	places, values = spreadOut(places, values, min(runsPerVariable*len(levels), mostRuns))
	if len(places) < 2*len(levels)+10 || !independent(places) {
		return Result{}, ErrTooFewRuns
	}
	if !standardize(values) {
		return Result{}, ErrConstant
	}
	m := fit(levels, places, values)
	if m == nil {
		return Result{}, ErrUnpredictable
	}
	v := m.validate(probes, places)
	if !(v.predicted >= leastPredicted) {
		return Result{}, ErrUnpredictable
	}
	shares := m.shares(v)
	if slices.ContainsFunc(shares, func(s Share) bool { return !(s.High-s.Low <= widestInterval) }) {
		return Result{}, ErrUnsure
	}
	return Result{shares, v.predicted}, nil
}

// standardize gives values a mean of 0 and a variance of 1, unless they differ only by rounding.
func standardize(values []float64) bool {
	size := floats.Norm(values, math.Inf(1))
	for i := range values {
		values[i] /= size // first, so that no square overflows
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	floats.AddConst(-mean, values)
	floats.Scale(1/deviation, values)
	return deviation > 1e-13
}
