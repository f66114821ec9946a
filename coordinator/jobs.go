package coordinator

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/atoll-opt/atoll/internal/cluster/dispatch"
	"github.com/atoll-opt/atoll/internal/cluster/store"
	"github.com/atoll-opt/atoll/internal/job/journal"
	"github.com/atoll-opt/atoll/internal/job/spec"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const maxRunningJobs = 1000

// submit stores a new job and starts it.
func (c *Coordinator) submit(ctx context.Context, s *atollv1.JobSpec) (*atollv1.Job, error) {
	if err := spec.Validate(s); err != nil {
		return nil, status.Error(codes.InvalidArgument, err.Error())
	}
	if s.Seed == nil {
		s.Seed = proto.Uint64(uint64(rand.Uint32())) // short to type, and exact in JSON
	}
	notes, err := c.resolveWarmStart(ctx, s)
	if err != nil {
		return nil, err
	}
	c.admin.Lock()
	defer c.admin.Unlock()
	if err := c.checkBundle(ctx, s); err != nil {
		return nil, err
	}
	id, err := c.newID(ctx, s.GetName())
	if err != nil {
		return nil, err
	}
	return c.start(ctx, &atollv1.Job{Id: id, Name: s.GetName(), Created: timestamppb.Now(), Notes: notes}, s)
}

var unsafeInID = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// newID returns an id that was never used, and is safe in a path, a URL and a shell.
func (c *Coordinator) newID(ctx context.Context, name string) (string, error) {
	stem := unsafeInID.ReplaceAllString(name, "-")
	if stem = strings.Trim(stem[:min(len(stem), 48)], "-"); stem == "" {
		stem = "job"
	}
	for digits := 4; ; digits++ {
		id := stem + "-" + fmt.Sprintf("%016x", rand.Uint64())[:digits]
		if taken, err := c.store.IDTaken(ctx, id); !taken {
			return id, err
		}
	}
}

// start replays a job's journal, stores it as running and hands it to the core. It needs c.admin.
func (c *Coordinator) start(ctx context.Context, job *atollv1.Job, s *atollv1.JobSpec) (*atollv1.Job, error) {
	c.mu.Lock()
	running := len(c.core.Jobs())
	c.mu.Unlock()
	if running >= maxRunningJobs {
		return nil, status.Errorf(codes.ResourceExhausted,
			"the coordinator takes at most %d unfinished jobs; wait for some, or cancel them", maxRunningJobs)
	}
	j, err := c.restore(ctx, job, s)
	if err != nil {
		return nil, fmt.Errorf("job %s: %w", job.GetId(), err)
	}
	// Once it is stored it must run, even if the caller has gone.
	if err := c.store.PutJob(context.WithoutCancel(ctx), j.Status(time.Now()), s); err != nil {
		return nil, err
	}
	c.log.Info("job started", "job", j.ID(), "seed", s.GetSeed(), "evaluations", job.GetEvaluations())
	c.mu.Lock()
	defer c.mu.Unlock()
	c.endings[j.ID()] = make(chan struct{})
	c.core.Add(j, time.Now())
	return c.core.Status(j, time.Now()), nil
}

// restore outlives a panic, since a stored spec has no checksum and may be any nonsense.
func (c *Coordinator) restore(ctx context.Context, job *atollv1.Job, s *atollv1.JobSpec) (_ *dispatch.Job, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("its replay broke down: %v", cause)
		}
	}()
	return dispatch.Restore(job, s, func(yield func(journal.Entry) error) error {
		return c.store.Journal(ctx, job.GetId(), yield)
	})
}

// cancel ends a job. One that has already ended is left as it is.
func (c *Coordinator) cancel(ctx context.Context, idOrName string) (*atollv1.Job, error) {
	c.admin.Lock()
	defer c.admin.Unlock()
	job, s, err := c.storedJob(ctx, idOrName)
	if err != nil || !dispatch.Unfinished(job) {
		return job, err
	}
	c.mu.Lock()
	if j := c.core.Job(job.GetId()); j != nil {
		c.core.Cancel(j, time.Now())
	}
	c.mu.Unlock()
	job, _, err = c.current(ctx, job)
	if err != nil || !dispatch.Unfinished(job) {
		return job, err
	}
	// It was unfinished, but not resumed.
	job.State, job.StopReason = atollv1.JobState_JOB_STATE_CANCELLED, dispatch.ReasonCancelled
	return job, c.store.PutJob(ctx, job, s)
}

// storedJob returns a job from the store, once all that has happened is in it.
func (c *Coordinator) storedJob(ctx context.Context, idOrName string) (*atollv1.Job, *atollv1.JobSpec, error) {
	if err := c.flush(ctx); err != nil {
		return nil, nil, err
	}
	job, s, err := c.store.Job(ctx, idOrName)
	if errors.Is(err, store.ErrNoJob) {
		return nil, nil, status.Errorf(codes.NotFound, "%v; `atoll jobs` lists them", err)
	}
	return job, s, err
}

// current brings an earlier status of a job up to date. The channel closes when
// the job ends, and is nil if it is not running. An ending is stored before it is shown.
func (c *Coordinator) current(ctx context.Context, earlier *atollv1.Job) (*atollv1.Job, <-chan struct{}, error) {
	if !dispatch.Unfinished(earlier) {
		return earlier, nil, nil
	}
	c.mu.Lock()
	if j := c.core.Job(earlier.GetId()); j != nil {
		defer c.mu.Unlock()
		return c.core.Status(j, time.Now()), c.endings[j.ID()], nil
	}
	c.mu.Unlock()
	job, _, err := c.storedJob(ctx, earlier.GetId())
	return dispatch.Interrupted(job), nil, err
}
