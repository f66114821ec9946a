package simulator

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/simulator/output"
	"github.com/atoll-opt/atoll/worker"
)

// flushWarning is how long a first answer may take before the log suggests why.
const flushWarning = 30 * time.Second

// streams holds the processes that are between evaluations: at most one for each slot.
type streams struct {
	mu   sync.Mutex
	idle []*session

	strayed, answered atomic.Bool
	warned            sync.Once
}

func (s *streams) take() (idle *session) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if n := len(s.idle); n > 0 {
		idle, s.idle = s.idle[n-1], s.idle[:n-1]
	}
	return idle
}

func (s *streams) put(idle *session) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.idle = append(s.idle, idle)
}

func (s *streams) close() {
	var closing sync.WaitGroup
	for idle := s.take(); idle != nil; idle = s.take() {
		closing.Go(idle.close)
	}
	closing.Wait()
}

// stream evaluates a point with a long-lived process.
func (e *evaluator) stream(ctx context.Context, p worker.Point, values []float64) error {
	question := e.valuesLine(p.X)
	s, err := e.streams.take(), errUnasked
	if s != nil {
		if err = e.ask(ctx, s, question, values); errors.Is(err, errUnasked) {
			s.kill()
			s.discard()
		}
	}
	if errors.Is(err, errUnasked) {
		if s, err = e.newSession(ctx); err == nil {
			err = e.ask(ctx, s, question, values)
		}
	}

	inStep := err == nil
	if inStep {
		err = e.undefined(values)
	}
	if inStep && (err == nil || e.Keep == KeepNone) {
		if err != nil {
			err = &worker.Failure{Cause: err.Error(), Stderr: s.stderr.String()}
		}
		e.streams.put(s)
		return err
	}
	s.kill()
	return e.conclude(s.run, p.Evaluation, nil, err)
}

// errUnasked says that a process went wrong between evaluations, which is no candidate's fault.
var errUnasked = errors.New("the program was not asked")

func (e *evaluator) ask(ctx context.Context, s *session, question []byte, values []float64) error {
	if !e.streams.answered.Load() {
		defer time.AfterFunc(flushWarning, e.warnOfFlush).Stop()
	}
	answer, err := s.exchange(ctx, question, e.streams.strayed.Load())
	if err == nil {
		e.streams.answered.Store(true)
		return within("the answer", output.Line(answer, values))
	}
	if stray, ok := errors.AsType[*strayError](err); ok {
		if !e.streams.strayed.Swap(true) && stray.late {
			e.log.Warn("the program printed a line that answers no candidate, so earlier results may be shifted; "+
				"send logs to standard error", "line", stray.line)
		}
		if stray.late {
			return errUnasked
		}
	}
	return err
}

func (e *evaluator) warnOfFlush() {
	e.streams.warned.Do(func() {
		e.log.Warn("no answer yet: is the program slow, or does it not flush its output after each line? atoll check tells which")
	})
}

// strayError is a line too many. A late one came after its evaluation had ended.
type strayError struct {
	line string
	late bool
}

func (s *strayError) Error() string {
	return fmt.Sprintf("the program printed more than its answer, in %s: it must print one line for each that it reads, "+
		"and its logs to standard error", text.Quote(s.line))
}
