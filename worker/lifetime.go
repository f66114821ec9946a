package worker

import (
	"context"
	"path/filepath"
	"slices"
	"time"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const (
	// patience is how long a drained worker waits for an absent coordinator to
	// take its last results.
	patience = time.Minute
	// lastWords bounds each step of a sudden exit.
	lastWords = 3 * time.Second
)

// work runs the slots until the worker has drained, ctx ends or the link fails for good.
func (w *worker) work(ctx context.Context, linkDone <-chan struct{}) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	go func() {
		select {
		case <-linkDone:
			stop()
		case <-ctx.Done():
		}
	}()
	for range w.config.Slots {
		go w.runSlot()
	}

	forLackOfWork := w.awaitDrainOrder(ctx)
	w.drain()
	idle := func() bool { return len(w.running) == 0 }
	unsaved := func(t *task) bool { return t.owed() && t.savedIn == "" }
	delivered := func() bool {
		return idle() && !w.delivering && (w.undelivered() == 0 || forLackOfWork && !w.welcomed && !slices.ContainsFunc(w.finished, unsaved))
	}
	if w.await(ctx, idle) && w.awaitFor(ctx, patience, delivered) {
		return
	}

	w.mu.Lock()
	var grace time.Duration
	for _, t := range w.running {
		t.cancel()
		grace = max(grace, t.job.grace)
	}
	w.mu.Unlock()
	last := context.WithoutCancel(ctx)
	w.awaitFor(last, grace+lastWords, idle)
	w.awaitFor(last, lastWords, func() bool { return w.undelivered() == 0 || !w.welcomed })
}

// awaitDrainOrder returns when the worker is told to stop, or has been idle too long.
func (w *worker) awaitDrainOrder(ctx context.Context) (idle bool) {
	var idleCheck <-chan time.Time
	for {
		if limit := w.config.IdleExit; limit > 0 {
			left := limit - w.idleFor()
			if left <= 0 {
				w.log.Info("leaving: no work", "for", limit)
				return true
			}
			idleCheck = time.After(left)
		}
		select {
		case <-idleCheck:
		case <-w.config.Drain:
			w.log.Info("draining: finishing the evaluations under way")
			return false
		case <-ctx.Done():
			return false
		}
	}
}

func (w *worker) idleFor() time.Duration {
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.running) > 0 {
		return 0
	}
	return time.Since(w.lastWork)
}

// drain takes no more tasks, and tells the coordinator without waiting on a stalled link.
func (w *worker) drain() {
	w.mu.Lock()
	w.draining = true
	for _, j := range w.jobs {
		j.unwant()
	}
	w.mu.Unlock()
	w.closing.Go(func() {
		w.sending.Lock()
		defer w.sending.Unlock()
		w.send(&atollv1.WorkRequest{Message: &atollv1.WorkRequest_Drain{Drain: &atollv1.Drain{}}})
	})
}

func (w *worker) isDraining() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.draining
}

// closeEvaluators ends the simulators that wait between evaluations. That comes before leaving,
// as the coordinator then gives their seats to other workers.
func (w *worker) closeEvaluators() {
	w.mu.Lock()
	var grace time.Duration
	for _, j := range w.jobs {
		j.retired, grace = true, max(grace, j.grace)
		w.closeIfUnused(j)
	}
	w.mu.Unlock()
	w.awaitFor(context.Background(), grace+lastWords, func() bool { return w.evaluatorsClosing == 0 })
}

// leave closes the stream in good order, so that the coordinator sees no crash.
func (w *worker) leave(linkDone <-chan struct{}) {
	w.mu.Lock()
	w.leaving = true
	connected := w.welcomed
	w.mu.Unlock()
	if !connected {
		return
	}
	w.closing.Go(func() {
		w.sending.Lock()
		defer w.sending.Unlock()
		if w.stream != nil {
			_ = w.stream.CloseSend()
			w.stream = nil
		}
	})
	select {
	case <-linkDone:
	case <-time.After(lastWords):
	}
}

// release stops the slots and closes the evaluators. The link must have ended.
func (w *worker) release() {
	close(w.queue)
	w.mu.Lock()
	for _, j := range w.jobs {
		w.retire(j)
	}
	left := w.undelivered()
	w.mu.Unlock()
	w.closing.Wait()
	defer w.removeSpare()
	switch err := w.save(0); {
	case left == 0:
	case err != nil || len(w.saved) == 0:
		w.log.Warn("the coordinator did not take the last results, and they are not saved; it will repeat them", "evaluations", left, "error", err)
	default:
		w.log.Info("saved the results that the coordinator did not take; the next worker will deliver them", "evaluations", left, "folder", filepath.Dir(w.saved[len(w.saved)-1]))
	}
}

// undelivered counts the evaluations that are wanted and not yet stored. It needs w.mu.
func (w *worker) undelivered() (evaluations int) {
	for _, t := range w.finished {
		if t.owed() {
			evaluations += int(t.result.GetCount())
		}
	}
	return evaluations
}

// await returns true once done, which runs under w.mu, holds; or false when ctx ends.
func (w *worker) await(ctx context.Context, done func() bool) bool {
	for {
		w.mu.Lock()
		reached := done()
		w.mu.Unlock()
		if reached {
			return true
		}
		select {
		case <-w.changed:
		case <-ctx.Done():
			return false
		}
	}
}

func (w *worker) awaitFor(ctx context.Context, limit time.Duration, done func() bool) bool {
	ctx, cancel := WithTimeout(ctx, limit)
	defer cancel()
	return w.await(ctx, done)
}

func (w *worker) notify() {
	select {
	case w.changed <- struct{}{}:
	default:
	}
}
