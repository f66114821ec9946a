package worker

import (
	"context"
	"fmt"
	"time"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// task is a run of candidates, from its arrival until its result is stored.
type task struct {
	claim  *atollv1.Task // without its vectors, as Hello lists it
	x      []float64
	job    *job
	ctx    context.Context
	cancel context.CancelFunc
	result *atollv1.Result
}

// accept hands a task to a slot. The coordinator sends no more than there are slots.
func (w *worker) accept(message *atollv1.Task) error {
	w.mu.Lock()
	j := w.jobs[message.GetJob()]
	if j == nil || len(message.GetX()) != len(message.GetSeeds())*len(j.announcement.GetVariables()) {
		w.mu.Unlock()
		return fmt.Errorf("the coordinator sent a malformed task for job %q", message.GetJob())
	}
	t := &task{claim: message, x: message.GetX(), job: j}
	message.X = nil
	t.ctx, t.cancel = context.WithCancel(context.Background())
	if w.draining {
		t.cancel()
	}
	w.running[message.GetId()] = t
	j.running++
	w.mu.Unlock()
	w.queue <- t
	return nil
}

func (w *worker) runSlot() {
	for t := range w.queue {
		t.result = w.perform(t)
		t.cancel()
		t.x = nil
		w.deliver(t)
	}
}

// deliver sends t's result, and keeps it until the coordinator has stored it.
func (w *worker) deliver(t *task) {
	w.sending.Lock()
	defer w.sending.Unlock()
	w.mu.Lock()
	delete(w.running, t.claim.GetId())
	t.result.Notes = t.job.newNotes()
	w.finished = append(w.finished, t)
	w.lastWork = time.Now()
	t.job.running--
	w.closeIfUnused(t.job)
	w.mu.Unlock()
	w.sendResult(t)
	w.notify()
}
