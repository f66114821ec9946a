package main

import (
	"fmt"
	"slices"

	"github.com/atoll-opt/atoll/benchmarks/problems"
)

// fits counts the runs until a model fits as well as its true parameters do.
func (b bench) fits() error {
	b.seeds = max(b.seeds, 7)
	printHeader(fmt.Sprintf("Median runs to a fit, %d seeds", b.seeds),
		"problem", "D", "auto", "auto, concurrency 1", "auto, D + 1 slots", "auto, only the sum", "least_squares")
	ratios := map[bool][][]float64{}
	for _, p := range problems.Fits {
		d := len(p.Lower)
		budget := min(200*(d+1), 3000)
		medians, err := b.medians(b.ownRuns(p, p.Best, budget, 0), b.ownRuns(p, p.Best, budget, 1), b.ownRuns(p, p.Best, budget, d+1),
			b.peerRuns(p, p.Best, budget, "least_squares"))
		if err != nil {
			return err
		}
		// The sum alone gets only so many runs, as it is slow to measure and loses by far.
		sum := *p
		sum.Residuals = 0
		alone, err := b.medians(b.ownRuns(&sum, p.Best, int(min(float64(budget), 4*medians[0])), 0))
		if err != nil {
			return err
		}
		printProblem(p, slices.Insert(slices.Clone(medians), 3, alone[0]))
		if ratios[p.HeldOut] == nil {
			ratios[p.HeldOut] = make([][]float64, 3)
		}
		for i, column := range ratios[p.HeldOut] {
			ratios[p.HeldOut][i] = append(column, medians[i]/medians[3])
		}
	}
	printRatios("to least_squares, tuned on", ratios[false]...)
	printRatios("to least_squares, held out", ratios[true]...)
	return nil
}
