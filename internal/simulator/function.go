package simulator

import (
	"context"
	"encoding/json"
	"os"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/simulator/python"
	"github.com/atoll-opt/atoll/worker"
)

// readFunction lists the function's file among the files, so that it is hashed and watched like
// them. Python imports the original, which can find what lies beside it.
func (p *plan) readFunction() error {
	const field = "objective.python"
	if p.Protocol != function {
		return nil
	}
	file, name, ok := python.Split(p.Python)
	if !ok {
		return invalid(field, "python is FILE:FUNCTION, such as model.py:simulate, got %q", p.Python)
	}
	if info, err := os.Stat(p.source(file)); err != nil || !info.Mode().IsRegular() {
		return invalid(field, "python: %s", notAFile(p.source(file), err))
	}
	p.Files = append(p.Files[:len(p.Files):len(p.Files)], file)
	p.callerArguments, p.Python = []string{python.Caller, p.source(file), name}, name
	return nil
}

// call asks a session of Python for one point.
func (e *evaluator) call(ctx context.Context, s *session, p worker.Point, numbers []float64) error {
	q := python.Question{ID: p.Evaluation, Arguments: map[string]any{}, Environment: identifiers(p)}
	for i, v := range e.Variables {
		switch kind(v) {
		case kindChoice:
			q.Arguments[v.Name] = number.FormatAs(v, p.X[i])
		case kindInteger:
			q.Arguments[v.Name] = int64(p.X[i])
		default:
			q.Arguments[v.Name] = python.Float(p.X[i])
		}
	}
	if e.Residuals > 0 {
		q.Outputs = append(q.Outputs, python.Output{Name: problem.Residuals, Count: e.Residuals})
	}
	for _, o := range e.given {
		q.Outputs = append(q.Outputs, python.Output{Name: o.Name, Count: 1})
	}
	question, err := json.Marshal(q)
	if err != nil {
		return err
	}
	lines, err := s.exchange(ctx, append(question, '\n'))
	if err != nil {
		return err
	}
	return q.Read(lines[0], numbers)
}
