package protocol

import (
	"context"
	"time"
)

// An Adviser knows the mistakes that are usual with its protocol.
type Adviser interface {
	// Advise returns a likely remedy for a failed trial, or "".
	Advise(Failure) string
}

// Failure is a trial that failed.
type Failure struct {
	Cause string
	// Staged says that there was a command to run, and Wrote that it added files to its folder.
	Staged, Wrote bool
	// Screened says that fail_on or require may have been the cause.
	Screened bool
}

// A Supervisor watches over a trial, to find a fault that the evaluation alone would not show.
type Supervisor interface {
	// Supervise calls Evaluate, and returns its error or a better one.
	Supervise(context.Context, Trial) error
}

// Trial is a single evaluation, by which a user checks a job file.
type Trial struct {
	X []float64
	// Timeout is 0 for no limit.
	Timeout  time.Duration
	Evaluate func(context.Context) error
	// Spare stages another process, of which the trial records nothing. Even with an error, remove must be called.
	Spare func(context.Context) (p Process, remove func(), err error)
}
