package simulator

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/simulator/output"
	"github.com/atoll-opt/atoll/internal/simulator/python"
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

func (s *streams) take(slot int) (idle *session) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if i := slices.IndexFunc(s.idle, func(idle *session) bool { return idle.slot == slot }); i >= 0 {
		idle = s.idle[i]
		s.idle = slices.Delete(s.idle, i, i+1)
	}
	return idle
}

func (s *streams) put(idle *session) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.idle = append(s.idle, idle)
}

func (s *streams) close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	var closing sync.WaitGroup
	for _, idle := range s.idle {
		closing.Go(idle.close)
	}
	s.idle = nil
	closing.Wait()
}

// stream evaluates a point with a long-lived process.
func (e *evaluator) stream(ctx context.Context, p worker.Point, own *reading) error {
	ask := e.ask
	if e.Protocol == function {
		ask = e.call
	}
	s, err := e.streams.take(p.Slot), errUnasked
	if s != nil {
		if err = ask(ctx, s, p, own.line); errors.Is(err, errUnasked) {
			s.kill()
			s.discard()
		}
	}
	if errors.Is(err, errUnasked) {
		if s, err = e.newSession(ctx, p.Slot); err == nil {
			err = ask(ctx, s, p, own.line)
		}
	}

	exception, raised := errors.AsType[*python.Exception](err)
	inStep := err == nil || raised
	if err == nil {
		err = e.settle(own, p.X)
	}
	if inStep && (err == nil || e.Keep == KeepNone) {
		switch {
		case raised:
			err = e.failure(exception, s.run)
		case err != nil:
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

func (e *evaluator) ask(ctx context.Context, s *session, p worker.Point, values []float64) error {
	if !e.streams.answered.Load() {
		defer time.AfterFunc(flushWarning, e.warnOfFlush).Stop()
	}
	answer, err := s.sole(ctx, e.valuesLine(p.X), e.streams.strayed.Load())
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
