// Package builtin offers the test functions as a worker's objectives.
package builtin

import (
	"context"
	"strings"

	"github.com/atoll-opt/atoll/benchfuncs"
	"github.com/atoll-opt/atoll/internal/job/spec"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
	"github.com/atoll-opt/atoll/worker"
)

// Is reports whether an objective's name is that of a built-in function.
func Is(objective string) bool { return strings.HasPrefix(objective, spec.BuiltinPrefix) }

// Objectives returns every built-in function.
func Objectives() []worker.Objective {
	var objectives []worker.Objective
	for _, name := range benchfuncs.Names() {
		open := func(p *atollv1.Problem) (worker.Evaluator, error) {
			f, err := benchfuncs.New(name, len(p.GetVariables()), p.GetObjective().GetShift())
			return &evaluator{f}, err
		}
		objectives = append(objectives, worker.Objective{Name: spec.BuiltinPrefix + name, Open: open})
	}
	return objectives
}

type evaluator struct{ function benchfuncs.Function }

func (e *evaluator) Evaluate(_ context.Context, p worker.Point, values []float64) error {
	values[0] = e.function.Eval(p.X)
	return nil
}

func (*evaluator) Close() error { return nil }
