package coordinator

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// cleanupService deletes jobs. cleanup.proto specifies it.
type cleanupService struct {
	atollv1.UnimplementedCleanupServiceServer
	*Coordinator
}

func (c cleanupService) DeleteJobs(ctx context.Context, r *atollv1.DeleteJobsRequest) (*atollv1.DeleteJobsResponse, error) {
	c.admin.Lock()
	defer c.admin.Unlock()
	ids, err := c.deletable(ctx, r.GetJobs())
	if err != nil {
		return nil, err
	}
	// A job that has just ended would come back with the commit of its last status.
	if err := c.flush(ctx); err != nil {
		return nil, err
	}
	ctx = context.WithoutCancel(ctx)
	if err := c.store.Delete(ctx, ids); err != nil {
		return nil, err
	}
	c.log.Info("jobs deleted", "jobs", strings.Join(ids, " "))
	swept, sweepErr := c.sweep(ctx, 0) // first, as the store may need some room to shrink
	rows, err := c.store.Shrink(ctx)
	if err = errors.Join(sweepErr, err); err != nil {
		return nil, fmt.Errorf("the jobs are deleted, but not all of their space is free; the next deletion tries again: %w", err)
	}
	return &atollv1.DeleteJobsResponse{Ids: ids, FreedBytes: swept.freed + rows}, nil
}

// deletable returns the ids of jobs that exist and are not running. A name does not mean the
// latest job here, as that is seldom the one to delete. It needs c.admin.
func (c *Coordinator) deletable(ctx context.Context, idsOrNames []string) (ids []string, err error) {
	jobs, err := c.store.Jobs(ctx)
	if err != nil {
		return nil, err
	}
	known := map[string][]string{}
	for _, job := range jobs {
		known[job.GetName()] = append(known[job.GetName()], job.GetId())
	}
	for _, job := range jobs {
		known[job.GetId()] = []string{job.GetId()}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, given := range idsOrNames {
		switch found := known[given]; {
		case len(found) == 0:
			return nil, status.Errorf(codes.NotFound, "no job has the id or name %q, so nothing was deleted; `atoll jobs` lists them", given)
		case len(found) > 1:
			return nil, status.Errorf(codes.InvalidArgument,
				"%d jobs are named %q, so nothing was deleted; give their ids, which `atoll jobs` lists", len(found), given)
		case c.core.Job(found[0]) != nil:
			return nil, status.Errorf(codes.FailedPrecondition, "job %s is running, so nothing was deleted; `atoll cancel %[1]s` stops it", found[0])
		case !slices.Contains(ids, found[0]):
			ids = append(ids, found[0])
		}
	}
	return ids, nil
}
