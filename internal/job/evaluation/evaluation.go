// Package evaluation unpacks the batches in which evaluations are stored and sent.
package evaluation

import (
	"fmt"

	"github.com/atoll-opt/atoll/internal/job/spec"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Evaluation is one candidate and what came of it. Its slices belong to the batch.
type Evaluation struct {
	ID          int64
	Island      int32
	X           []float64
	Value       float64
	Constraints []float64
	Feasible    bool
	Violation   float64
	Failure     *atollv1.Failure // nil unless it failed
	// A batch is timed as a whole, so its evaluations get equal shares.
	StartedMicros int64
	Seconds       float64
}

// unexplained stands for a NaN that came with no cause.
var unexplained = &atollv1.Failure{Cause: "the result is NaN"}

// Each calls visit for each evaluation of a batch, in order, reusing its argument.
func Each(s *atollv1.JobSpec, batch *atollv1.Evaluations, visit func(*Evaluation)) error {
	count, inputs, outputs := len(batch.GetIslands()), len(s.GetVariables()), 1+len(s.GetConstraints())
	if len(batch.GetX()) != count*inputs || len(batch.GetValues()) != count*outputs {
		return fmt.Errorf("the evaluations from %d on do not fit the job's variables and constraints", batch.GetFirst())
	}
	failures := map[int32]*atollv1.Failure{}
	for _, f := range batch.GetFailures() {
		failures[f.GetIndex()] = f
	}
	share := batch.GetSeconds() / float64(count)
	var e Evaluation
	for i, island := range batch.GetIslands() {
		values := batch.GetValues()[i*outputs : (i+1)*outputs]
		e = Evaluation{
			ID: batch.GetFirst() + int64(i), Island: island,
			X: batch.GetX()[i*inputs : (i+1)*inputs], Value: values[0], Constraints: values[1:],
			StartedMicros: batch.GetStartedMicros() + int64(float64(i)*share*1e6), Seconds: share,
		}
		if !spec.Failed(values) {
			e.Feasible, e.Violation = spec.Score(s, values)
		} else if e.Failure = failures[int32(i)]; e.Failure == nil {
			e.Failure = unexplained
		}
		visit(&e)
	}
	return nil
}
