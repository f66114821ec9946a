// Package export writes a job's evaluations or its front as CSV or JSON Lines, a batch at a
// time, and one of its points as filled templates or as a table of its fit.
package export

import (
	"time"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Writer writes evaluations in the order given, with numbers that read back exactly.
type Writer interface {
	Write(*atollv1.Evaluations) error
	// Flush must follow the last Write.
	Flush() error
}

const bufferSize = 64 << 10

// feasible is false for a row outside the ranges or rules too, so that the best feasible row is the job's best.
func feasible(e *evaluation.Evaluation) bool { return e.Feasible() && !e.Outside }

func status(e *evaluation.Evaluation) string {
	if e.Failed {
		return "failed"
	}
	return "ok"
}

func started(e *evaluation.Evaluation) string {
	if e.ID == 0 { // a point of the warm start
		return ""
	}
	return time.UnixMicro(e.StartedMicros).UTC().Format("2006-01-02T15:04:05.000000Z")
}
