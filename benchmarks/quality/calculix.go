package main

import (
	"context"
	"log"

	"github.com/atoll-opt/atoll/benchmarks/problems"
	"github.com/atoll-opt/atoll/internal/job/jobfile"
)

// calculixBeam is examples/beam, which runs CalculiX. Its stress is the largest of many, so it has kinks.
func calculixBeam() (*problems.Problem, error) {
	file, err := jobfile.Load("../../examples/beam/job.yaml")
	if err != nil {
		return nil, err
	}
	limits := file.Spec.GetConstraints()
	beam := problems.Problem{Name: "CalculiX beam", Constraints: len(limits), Best: 34.74886, HeldOut: true}
	for _, v := range file.Spec.GetVariables() {
		beam.Lower, beam.Upper = append(beam.Lower, v.GetMin()), append(beam.Upper, v.GetMax())
	}
	return problems.Simulated(beam, func(x []float64) []float64 {
		trial, err := file.Simulator.Try(context.Background(), x)
		if err != nil || trial.Failure != "" {
			log.Fatalf("CalculiX failed at %v: %v %+v", x, err, trial)
		}
		for i, limit := range limits {
			trial.Values[1+i] -= limit.GetMax()
		}
		return trial.Values[:1+len(limits)]
	}), nil
}
