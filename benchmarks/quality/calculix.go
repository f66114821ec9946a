package main

import (
	"context"
	"io"
	"log"

	"github.com/atoll-opt/atoll/benchmarks/problems"
	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/worker"
)

// calculixBeam is examples/beam, which runs CalculiX. Its stress is the largest of many, so it has kinks.
func calculixBeam() (*problems.Problem, io.Closer, error) {
	file, err := jobfile.Load("../../examples/beam/job.yaml")
	if err != nil {
		return nil, nil, err
	}
	ccx, err := file.Simulator.Objective(nil).Open(spec.Announcement(file.Spec))
	if err != nil {
		return nil, nil, err
	}
	limits := file.Spec.GetConstraints()
	beam := problems.Problem{Name: "CalculiX beam", Constraints: len(limits), Best: 34.7463, HeldOut: true}
	for _, v := range file.Spec.GetVariables() {
		beam.Lower, beam.Upper = append(beam.Lower, v.GetMin()), append(beam.Upper, v.GetMax())
	}
	return problems.Simulated(beam, func(x []float64) []float64 {
		values := make([]float64, spec.Problem(file.Spec).Width())
		if err := ccx.Evaluate(context.Background(), worker.Point{X: x}, values); err != nil {
			log.Fatalf("CalculiX failed at %v: %v", x, err)
		}
		for i, limit := range limits {
			values[1+i] -= limit.GetMax()
		}
		return values[:1+len(limits)]
	}), ccx, nil
}
