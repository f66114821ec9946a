package simulator

import (
	"context"
	"time"

	"github.com/atoll-opt/atoll/internal/simulator/process"
	"github.com/atoll-opt/atoll/worker"
)

// patience is how long a trial waits for a stream program before it suspects a buffer.
const patience = time.Second

const unflushed = "the program answers only when its input ends: it must read one line at a time, end each answer with a newline " +
	"and flush it (Python: print(value, flush=True); C: fflush(stdout); Fortran: flush(6))"

// evaluateUnlessBuffered is Evaluate, except that it gives up on a stream program that
// never flushes. A slow program looks the same, so a second process gets the same line and
// then the end of its input, which empties any buffer. If that one answers, the first should too.
func (e *evaluator) evaluateUnlessBuffered(ctx context.Context, p worker.Point, values []float64) error {
	ctx, cancel := context.WithCancel(ctx)
	buffered := make(chan bool, 1)
	wait := patience
	if e.timeout > 0 {
		wait = min(wait, e.timeout/4)
	}
	go func() {
		began := time.Now()
		answered := pause(ctx, wait) && e.answersAtEnd(ctx, p.X)
		if answered && pause(ctx, time.Since(began)) {
			cancel()
		}
		buffered <- answered
	}()
	began := time.Now()
	err := e.Evaluate(ctx, p, values)
	silent := ctx.Err() != nil || e.timeout > 0 && time.Since(began) >= e.timeout
	cancel()
	if <-buffered && silent && err != nil {
		return &worker.Failure{Cause: unflushed}
	}
	return err
}

func (e *evaluator) answersAtEnd(ctx context.Context, x []float64) bool {
	s, err := e.newSession(ctx, 0)
	defer func() {
		s.kill()
		_ = process.Remove(s.Dir)
	}()
	if err != nil {
		return false
	}
	defer context.AfterFunc(ctx, s.cancel)()
	_, _ = s.input.Write(e.valuesLine(x))
	_ = s.input.Close()
	_, err = s.next()
	return err == nil
}

// pause reports whether the time passed before ctx ended.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
