package paper

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/atoll-opt/atoll/optimizer"
)

// Figures are what the paper's Table 1 gives of the runs' final values.
type Figures struct {
	Best      float64 `json:"best"`
	Mean      float64 `json:"mean"`
	Deviation float64 `json:"std"`
}

// Summary is the outcome of an Experiment.
type Summary struct {
	Function  string  `json:"function"`
	Algorithm string  `json:"algorithm"`
	Dimension int     `json:"dimension"`
	Shift     float64 `json:"shift"`
	Runs      int     `json:"runs"`
	Figures
	Median float64 `json:"median"`
	// Fitness is the mean of the paper's equation 8, 1 / (1 + |minimum - value|).
	Fitness float64 `json:"fitness"`
	// Evaluations and Seconds cover all runs together.
	Evaluations int64   `json:"evaluations"`
	Seconds     float64 `json:"seconds"`
	// Paper is nil unless the paper ran this very experiment.
	Paper *Figures `json:"paper,omitempty"`

	// The median curves, if the experiment was traced.
	ByGeneration Curve `json:"-"`
	ByEvaluation Curve `json:"-"`
}

func (e Experiment) summarize(runs []run, minimum float64, took time.Duration) Summary {
	s := Summary{
		Function: e.Function, Algorithm: e.Algorithm.Name, Dimension: e.Dimension, Shift: e.Shift,
		Runs: e.Runs, Seconds: took.Seconds(), Paper: e.Published(),
		ByGeneration: medianCurve(runs, func(r run) Curve { return r.byGeneration }),
		ByEvaluation: medianCurve(runs, func(r run) Curve { return r.byEvaluation }),
	}
	values := make([]float64, len(runs))
	for i, r := range runs {
		values[i] = r.best
		s.Evaluations += r.evaluations
		s.Fitness += 1 / (1 + math.Abs(minimum-r.best))
	}
	s.Fitness /= float64(len(runs))
	s.Best, s.Mean, s.Median = slices.Min(values), stat.Mean(values, nil), median(values)
	if len(values) > 1 {
		s.Deviation = stat.StdDev(values, nil)
	}
	return s
}

// table1 is the paper's Table 1, by algorithm and function.
var table1 = map[string]map[string]Figures{
	optimizer.IDE: {
		"sphere":    {5.20e-9, 9.11e-9, 1.17e-9},
		"ackley":    {6.54e-9, 1.16e-8, 3.52e-9},
		"rastrigin": {0, 0, 0},
		"step":      {0, 0, 0},
		"griewank":  {0, 0, 0},
		"penalized": {9.08e-12, 3.32e-6, 9.81e-6},
	},
	optimizer.SDE: {
		"sphere":    {2.32e-8, 1.61e-7, 2.08e-7},
		"ackley":    {1.06e-4, 3.86e-4, 2.56e-4},
		"rastrigin": {59.44, 80.84, 9.12},
		"step":      {0, 0.22, 0.73},
		"griewank":  {2.32e-8, 1.54e-7, 5.88e-3},
		"penalized": {2.08e-7, 0.06, 0.22},
	},
}

// Published returns the paper's figures for e, or nil if the paper did not run it.
func (e Experiment) Published() *Figures {
	figures, listed := table1[e.Algorithm.Name][e.Function]
	sameProblem := e.Dimension == Dimension && e.Shift == 0
	sameSearch := e.Algorithm == optimizer.Algorithm{Name: e.Algorithm.Name} && e.Islands.Count <= 1
	sameLength := e.Generations == Generations && e.Evaluations == 0
	if !listed || !sameProblem || !sameSearch || !sameLength {
		return nil
	}
	return &figures
}
