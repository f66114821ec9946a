package worker

import (
	"context"
	"fmt"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Objective is something that a worker can evaluate. [Func] and
// [ConstrainedFunc] make one from a Go function.
type Objective struct {
	// A job goes only to workers with the Name and Version that it asks for.
	Name, Version string
	// Open prepares to evaluate one job. An error refuses the job, and is shown
	// to whoever submitted it. After an [*Unavailable], Open is tried again.
	Open func(*atollv1.Problem) (Evaluator, error)
	// ComparesFiles says that Open compares the job's digests and files with
	// this worker's own. Without it, a job that has any gets a note.
	ComparesFiles bool
}

// Evaluator evaluates the candidates of one job. It may also have either of
// these methods, which must be safe to call beside Evaluate:
//
//	Notes() []string      // things to tell the user; read after each task, and new ones join the job's notes
//	Grace() time.Duration // how long Evaluate may need to return once its context has ended
type Evaluator interface {
	// Evaluate fills values with the value and then the job's constraints. An
	// error, a panic or a NaN makes a failed evaluation, unless the error is an
	// [*Unavailable] or a [*Refusal]. It is called from up to Config.Slots
	// goroutines at once, and should return promptly when ctx ends:
	// the job's timeout has passed, or the result is no longer wanted.
	Evaluate(ctx context.Context, p Point, values []float64) error
	// Close is called once the job has ended or the worker exits, after the last Evaluate.
	Close() error
}

// Failure is an error that carries a simulator's standard error to the job's record.
type Failure struct {
	// Cause is one line. Failures are grouped by it.
	Cause string
	// Stderr is cut to its last 4 KiB.
	Stderr string
}

func (f *Failure) Error() string { return f.Cause }

// Unavailable is an error that blames the machine and not the candidate, as for
// a full disk. The candidate is handed back at no cost to the budget, and the
// worker is tried again after a wait.
type Unavailable struct {
	// Cause is one line, for the worker's log and the job's status.
	Cause string
}

func (u *Unavailable) Error() string { return u.Cause }

// Refusal is an error that says that this worker can no longer serve the job, as
// when a file was edited meanwhile. The candidate goes to another worker.
type Refusal struct {
	// Cause is one line, for the worker's log and the job's status.
	Cause string
}

func (r *Refusal) Error() string { return r.Cause }

// Func offers f under a name, for jobs without constraints.
func Func(name string, f func(context.Context, Point) (float64, error)) Objective {
	return Objective{Name: name, Open: func(problem *atollv1.Problem) (Evaluator, error) {
		if n := len(problem.GetConstraints()); n > 0 {
			return nil, fmt.Errorf("the job has %d constraints, but this worker's %q gives only a value", n, name)
		}
		return evaluatorFunc(func(ctx context.Context, p Point, values []float64) (err error) {
			values[0], err = f(ctx, p)
			return err
		}), nil
	}}
}

// ConstrainedFunc offers f under a name. It returns the value, and then the
// constraints in the job's order.
func ConstrainedFunc(name string, f func(context.Context, Point) ([]float64, error)) Objective {
	evaluate := evaluatorFunc(func(ctx context.Context, p Point, values []float64) error {
		got, err := f(ctx, p)
		if err == nil && len(got) != len(values) {
			err = fmt.Errorf("the job needs a value and %d constraints, got %d numbers", len(values)-1, len(got))
		}
		copy(values, got)
		return err
	})
	return Objective{Name: name, Open: func(*atollv1.Problem) (Evaluator, error) { return evaluate, nil }}
}

type evaluatorFunc func(context.Context, Point, []float64) error

func (f evaluatorFunc) Evaluate(ctx context.Context, p Point, values []float64) error {
	return f(ctx, p, values)
}

func (evaluatorFunc) Close() error { return nil }
