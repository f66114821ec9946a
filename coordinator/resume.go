package coordinator

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/internal/cluster/wire"
	"github.com/atoll-opt/atoll/internal/job/spec"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const noteNoSeries = "an earlier release began this job, so " + wire.WithoutSeries + "; a new job with a `warm_start` from this one has them"

// resume continues a job, with the stop rules, timeout and concurrency of next unless that is nil.
func (c *Coordinator) resume(ctx context.Context, idOrName string, next *atollv1.JobSpec) (*atollv1.Job, error) {
	c.admin.Lock()
	defer c.admin.Unlock()
	job, s, err := c.storedJob(ctx, idOrName)
	if err != nil {
		return nil, err
	}
	amended, err := c.amend(ctx, job.GetId(), s, next)
	if err != nil {
		return nil, err
	}
	if job.GetState() == atollv1.JobState_JOB_STATE_DONE && proto.Equal(s.GetStop(), amended.GetStop()) {
		return job, nil
	}
	if live, err := c.amendRunning(ctx, job.GetId(), amended); live != nil || err != nil {
		return live, err
	}
	// It may have ended a moment ago, with the end of its journal still on the way.
	if job, _, err = c.storedJob(ctx, job.GetId()); err != nil {
		return nil, err
	}
	return c.start(ctx, job, amended)
}

// amend returns s with those changes of next that a job can take.
func (c *Coordinator) amend(ctx context.Context, id string, s, next *atollv1.JobSpec) (*atollv1.JobSpec, error) {
	if next == nil {
		return s, nil
	}
	old, edited, err := c.withEdits(ctx, s, next)
	if err = cmp.Or(err, c.checkBundle(ctx, next)); err != nil {
		return nil, err
	}
	if changes := spec.Changes(old, edited); len(changes) > 0 {
		return nil, status.Errorf(codes.FailedPrecondition,
			"job %s cannot be resumed: %s. Undo that, or start a new job from its results with `warm_start: {job: %s}`",
			id, strings.Join(changes[:min(len(changes), 10)], "; "), id)
	}
	amended := proto.CloneOf(s)
	amended.Stop, amended.Objective.Timeout = next.GetStop(), next.GetObjective().GetTimeout()
	amended.Objective.Bundle = cmp.Or(next.GetObjective().GetBundle(), s.GetObjective().GetBundle())
	spec.TakeConcurrency(amended, next)
	// The first release stored neither hashes of files nor series. Its journals have no room for the latter.
	if len(s.GetObjective().GetFiles()) == 0 {
		amended.Objective.Files = next.GetObjective().GetFiles()
	}
	if len(s.GetSeries()) == 0 && len(next.GetSeries()) > 0 && !slices.Contains(s.GetNotes(), noteNoSeries) {
		amended.Notes = append(amended.Notes, noteNoSeries)
	}
	if err := spec.Validate(amended); err != nil {
		return nil, status.Error(codes.InvalidArgument, err.Error())
	}
	return amended, nil
}

// amendRunning returns nil if the job is not running.
func (c *Coordinator) amendRunning(ctx context.Context, id string, s *atollv1.JobSpec) (*atollv1.Job, error) {
	c.mu.Lock()
	j := c.core.Job(id)
	if j == nil {
		c.mu.Unlock()
		return nil, nil
	}
	err := c.core.Amend(j, s, time.Now())
	c.touch(j).Spec = s
	job := c.core.Status(j, time.Now())
	c.mu.Unlock()
	return job, errors.Join(err, c.flush(ctx))
}
