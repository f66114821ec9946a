package worker

import (
	"fmt"
	"sync"

	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/internal/cluster/wire"
	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// job is what a worker keeps for one job.
type job struct {
	announcement *atollv1.Problem
	problem      *problem.Problem
	positions    map[string]int // of the variables, by name

	opening   sync.Once
	evaluator Evaluator
	refusal   error

	// Guarded by worker.mu.
	running int
	retired bool // no more tasks will come
	ended   bool // no more results are wanted
}

// learn notes a job's description. It needs w.mu.
func (w *worker) learn(announcement *atollv1.Problem) {
	if known := w.jobs[announcement.GetJob()]; known != nil {
		if proto.Equal(known.announcement, announcement) {
			return
		}
		w.retire(known)
	}
	j := &job{announcement: announcement, problem: problem.Declared(announcement), positions: map[string]int{}}
	for i, v := range announcement.GetVariables() {
		j.positions[v.GetName()] = i
	}
	w.jobs[announcement.GetJob()] = j
}

// open prepares j on first use. It runs in a slot, as it may be slow.
func (w *worker) open(j *job) error {
	j.opening.Do(func() {
		defer func() {
			if p := recover(); p != nil {
				j.refusal = fmt.Errorf("panic: %v", p)
			}
			if j.refusal != nil {
				w.log.Warn("refusing a job", "job", j.announcement.GetJob(), "reason", j.refusal)
			}
		}()
		offer := wire.OfferFor(j.announcement.GetObjective())
		objective, offered := w.objectives[offer]
		if !offered {
			j.refusal = fmt.Errorf("this worker does not offer %q", offer)
			return
		}
		j.evaluator, j.refusal = objective.Open(j.announcement)
	})
	return j.refusal
}

// retire drops j, whose evaluator closes once its tasks have returned. It needs w.mu.
func (w *worker) retire(j *job) {
	delete(w.jobs, j.announcement.GetJob())
	j.retired = true
	w.closeIfUnused(j)
}

func (w *worker) closeIfUnused(j *job) {
	if !j.retired || j.running > 0 || j.refusal != nil || j.evaluator == nil {
		return
	}
	w.closing.Go(func() {
		if err := j.evaluator.Close(); err != nil {
			w.log.Warn("cleaning up after a job", "job", j.announcement.GetJob(), "error", err)
		}
	})
}
