package optimizer

import (
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
)

// A constraint is a flag if it has been met flagResults times, with no more than flagLevels different values.
const flagResults, flagLevels = 12, 3

// flags finds the constraints that only say yes or no. A noisy search follows a smooth model, which cannot
// place such a step and leads over it, whereas it keeps clear of failures.
type flags struct {
	problem *problem.Problem
	met     []int
	levels  [][]float64
}

func newFlags(p *problem.Problem) *flags {
	return &flags{p, make([]int, len(p.Limits())), make([][]float64, len(p.Limits()))}
}

// screen returns the result to tell a method: a failure if it breaks a flag, or else the result itself.
func (f *flags) screen(result *problem.Outcome) *problem.Outcome {
	if result.Failed {
		return result
	}
	raised := false
	for i, value := range f.problem.Select(problem.Constraint, result.Values) {
		switch {
		case len(f.levels[i]) > flagLevels:
		case f.problem.Limits()[i].Excess(value) > 0:
			raised = raised || f.met[i] >= flagResults
		default:
			f.met[i]++
			if !slices.Contains(f.levels[i], value) {
				f.levels[i] = append(f.levels[i], value)
			}
		}
	}
	if raised {
		return new(problem.Failure())
	}
	return result
}
