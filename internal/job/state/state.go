// Package state holds the changes of a job's status that come from outside its study.
package state

import (
	"strings"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// The stop reasons that no stage gives.
const (
	ReasonCancelled   = "cancelled"
	ReasonInterrupted = "interrupted"
	ReasonSetAside    = "set_aside"
)

// Unfinished reports whether a job is to be resumed when a coordinator starts.
func Unfinished(status *atollv1.Job) bool {
	return status.GetState() == atollv1.JobState_JOB_STATE_RUNNING || status.GetState() == atollv1.JobState_JOB_STATE_INTERRUPTED
}

// Interrupted changes the status of a running job to that of one which no coordinator runs.
func Interrupted(status *atollv1.Job) *atollv1.Job {
	if status.GetState() != atollv1.JobState_JOB_STATE_RUNNING {
		return status
	}
	return halt(status, atollv1.JobState_JOB_STATE_INTERRUPTED, ReasonInterrupted)
}

// Cancelled changes a job's status to say that its user stopped it.
func Cancelled(status *atollv1.Job) *atollv1.Job {
	return halt(status, atollv1.JobState_JOB_STATE_CANCELLED, ReasonCancelled)
}

// Unrestorable changes a job's status to say that it is set aside as it cannot be restored, and why.
func Unrestorable(status *atollv1.Job, cause string) *atollv1.Job {
	return SetAside(status, "it cannot be restored: "+cause)
}

// SetAside changes a job's status to say that it cannot go on, and why.
func SetAside(status *atollv1.Job, why string) *atollv1.Job {
	status.Error = "set aside, as " + strings.ToValidUTF8(why, "?")
	return halt(status, atollv1.JobState_JOB_STATE_FAILED, ReasonSetAside)
}

func halt(status *atollv1.Job, state atollv1.JobState, reason string) *atollv1.Job {
	status.State, status.StopReason = state, reason
	status.Slots, status.Busy, status.Waiting, status.Hint, status.Replaying = 0, 0, "", "", false
	return status
}
