package simulator

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"
	"time"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/simulator/process"
	"github.com/atoll-opt/atoll/worker"
)

// handbackTime is how long an evaluation is handed back while it may itself be what fills the disk.
const handbackTime = 30 * time.Second

var diskComplaint = lazy.Regexp(`(?i)no space left on device|dis[ck] quota exceeded`)

// handbacks holds when each evaluation was first handed back although it may have been at fault.
type handbacks struct{ since sync.Map }

// exhausted reports whether an evaluation has been handed back for handbackTime.
func (h *handbacks) exhausted(evaluation int64) bool {
	since, _ := h.since.LoadOrStore(evaluation, time.Now())
	return time.Since(since.(time.Time)) >= handbackTime
}

// blameMachine makes an error a *worker.Unavailable if it is the machine's.
func blameMachine(err error) error {
	if process.MachineFault(err) {
		return &worker.Unavailable{Cause: err.Error()}
	}
	return err
}

// conclude disposes of a run that has ended, and returns its error as a worker takes it: a
// *worker.Failure only if the fault is the candidate's.
func (e *evaluator) conclude(r *run, evaluation int64, values []float64, err error) error {
	if err = blameMachine(err); !blameless(err) {
		if trouble := e.scratchTrouble(r, err); trouble != "" {
			// If there is room without its folder, it may be this candidate that takes it all, each time.
			e.keeper.discard(r)
			if e.launcher.scratch.Probe() == nil && e.handbacks.exhausted(evaluation) {
				return e.failure(errors.New(trouble), r.lastWords)
			}
			return &worker.Unavailable{Cause: trouble}
		}
	}
	e.keeper.dispose(r, evaluation, values, err)
	return e.failure(err, r.lastWords)
}

// blameless reports whether an error says nothing about the candidate.
func blameless(err error) bool {
	_, unavailable := errors.AsType[*worker.Unavailable](err)
	_, refused := errors.AsType[*worker.Refusal](err)
	return unavailable || refused || errors.Is(err, context.Canceled)
}

// scratchTrouble says what happened to the scratch space, if it may have spoiled a run. Even one that
// succeeded may be spoiled, since few programs check their writes, and half of a number is a number too.
func (e *evaluator) scratchTrouble(r *run, err error) string {
	if err != nil {
		if _, gone := os.Stat(r.cmd.Dir); errors.Is(gone, fs.ErrNotExist) {
			return "the evaluation's scratch folder was removed while it ran"
		}
		if diskComplaint().MatchString(r.lastWords()) {
			return "the program found a disk full"
		}
	}
	if refused := e.launcher.scratch.Probe(); process.MachineFault(refused) && (err != nil || len(e.plan.folder.written(r.cmd.Dir)) > 0) {
		return fmt.Sprintf("the scratch disk could not be written when the program ended: %v", process.WithoutPath(refused))
	}
	return ""
}
