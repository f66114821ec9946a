package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	healthv1 "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/internal/cluster/join"
	"github.com/atoll-opt/atoll/internal/cluster/wire"
	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/optimizer"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const (
	connectRetry = 100 * time.Millisecond
	connectTry   = 10 * time.Second
)

// clientFlags say how to reach a coordinator.
type clientFlags struct {
	join     string
	patience time.Duration
}

func (f *clientFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.join, "join", "", "the coordinator's admin.join `file` (default $ATOLL_JOIN, then .atoll/admin.join)")
	cmd.Flags().DurationVar(&f.patience, "connect-timeout", 5*time.Second, "how long to wait for the join file and the coordinator")
	addInsecureFlag(cmd)
}

// addInsecureFlag lets a script give --insecure to every command alike.
func addInsecureFlag(cmd *cobra.Command) {
	cmd.Flags().Bool("insecure", false, "no effect here: the join file says whether the coordinator is insecure")
	_ = cmd.Flags().MarkHidden("insecure")
}

// client is a connection to a coordinator.
type client struct {
	atollv1.JobServiceClient
	io.Closer
	conn grpc.ClientConnInterface // for its other services
}

// remote reports whether the coordinator is another process.
func (c client) remote() bool { return c.Closer != nil }

// connect waits a little for a coordinator that is just starting.
func (f *clientFlags) connect(ctx context.Context) (client, error) {
	path, deadline := join.Path(f.join, join.AdminFile), time.Now().Add(f.patience)
	for {
		c, transient, err := reach(ctx, path)
		if !transient || time.Now().After(deadline) {
			return c, err
		}
		select {
		case <-time.After(connectRetry):
		case <-ctx.Done():
			return client{}, ctx.Err()
		}
	}
}

// reach makes one attempt, and says whether another might do better.
func reach(ctx context.Context, path string) (c client, transient bool, err error) {
	file, err := join.Read(path)
	if errors.Is(err, fs.ErrNotExist) {
		return client{}, true, fmt.Errorf("there is no join file %s; start `atoll coordinator`, or name its admin.join with --join", path)
	}
	var conn *grpc.ClientConn
	if err == nil {
		conn, err = file.Dial()
	}
	if err != nil {
		return client{}, false, err
	}
	ctx, cancel := context.WithTimeout(ctx, connectTry)
	defer cancel()
	if _, err = healthv1.NewHealthClient(conn).Check(ctx, &healthv1.HealthCheckRequest{}); err == nil {
		return client{atollv1.NewJobServiceClient(conn), conn, conn}, false, nil
	}
	_ = conn.Close()
	reason := status.Convert(err).Message()
	if expiry := join.Expiry(err); expiry != nil {
		return client{}, false, expiry
	}
	if join.Refused(err) {
		return client{}, false, fmt.Errorf("the certificate in %s is not that of the coordinator at %s: %s", path, file.Address, reason)
	}
	return client{}, true, fmt.Errorf("no coordinator answers at %s, the address in %s: %s", file.Address, path, reason)
}

// withClient returns the RunE of a command that talks to a coordinator.
func (f *clientFlags) withClient(run func(*cobra.Command, client, []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		c, err := f.connect(cmd.Context())
		if err != nil {
			return err
		}
		defer c.Close()
		return run(cmd, c, args)
	}
}

func (c client) Job(ctx context.Context, idOrName string) (*atollv1.Job, *atollv1.JobSpec, error) {
	r, err := c.GetJob(ctx, &atollv1.GetJobRequest{Job: idOrName})
	return r.GetJob(), r.GetSpec(), err
}

func (c client) Jobs(ctx context.Context) (jobs []*atollv1.Job, err error) {
	stream, err := c.ListJobs(ctx, &atollv1.ListJobsRequest{})
	if err != nil {
		return nil, err
	}
	err = receiveAll(stream, func(r *atollv1.ListJobsResponse) error {
		jobs = append(jobs, r.GetJob())
		return nil
	})
	return jobs, err
}

func (c client) Evaluations(ctx context.Context, job string, yield func(*atollv1.Evaluations) error) error {
	stream, err := c.ReadEvaluations(ctx, &atollv1.ReadEvaluationsRequest{Job: job, Residuals: true})
	if err != nil {
		return err
	}
	return receiveAll(stream, func(r *atollv1.ReadEvaluationsResponse) error { return yield(r.GetEvaluations()) })
}

func receiveAll[T any](stream grpc.ServerStreamingClient[T], yield func(*T) error) error {
	for {
		message, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = yield(message)
		}
		if err != nil {
			return err
		}
	}
}

// checkFeatures refuses a job that the coordinator is too old to run, and warns if it would run less well.
func (c client) checkFeatures(cmd *cobra.Command, s *atollv1.JobSpec) error {
	r, err := c.ListWorkers(cmd.Context(), &atollv1.ListWorkersRequest{})
	if err != nil {
		return err
	}
	refusal, warnings := wire.Lacks(s, r.GetFeatures(), wire.Coordinator)
	if refusal != "" {
		return errors.New("the coordinator " + refusal)
	}
	for _, warning := range warnings {
		printNotes(cmd, []string{"the coordinator " + warning})
	}
	return nil
}

const resumeUsage = "continue the latest job of this name, with the file's stop rules and concurrency; start it if there is none"

// begin starts a job, or with resume continues the latest of its name.
func (c client) begin(cmd *cobra.Command, s *atollv1.JobSpec, resume bool) (*atollv1.Job, error) {
	ctx := cmd.Context()
	if resume {
		latest, stored, err := c.Job(ctx, s.GetName())
		switch {
		case err == nil && (retriesFailed(cmd) || !startsOver(latest, stored, s)):
			return c.resume(cmd, latest, s)
		case err == nil:
			printNotes(cmd, []string{fmt.Sprintf("job %s has no result to continue from, so this one starts from the beginning", latest.GetId())})
		case status.Code(err) != codes.NotFound:
			return nil, err
		default: // A new state folder looks the same as one that was lost.
			if jobs, err := c.Jobs(ctx); err == nil && len(jobs) == 0 {
				printNotes(cmd, []string{"the state folder holds no jobs, so this one starts from the beginning"})
			}
		}
	}
	r, err := c.SubmitJob(ctx, &atollv1.SubmitJobRequest{Spec: s})
	return r.GetJob(), err
}

// startsOver reports whether a job in which nothing succeeded is replaced by next, and not continued.
// Nothing is lost by that, so it is done when the job was mended, or has no room to go on.
func startsOver(job *atollv1.Job, stored, next *atollv1.JobSpec) bool {
	if job.GetState() != atollv1.JobState_JOB_STATE_FAILED || job.GetBest() != nil || job.GetEvaluations() > job.GetFailed() {
		return false
	}
	budget := next.GetStop().GetEvaluations()
	stillStopped := job.GetStopReason() != string(optimizer.StopFailures) && proto.Equal(stored.GetStop(), next.GetStop())
	return stillStopped || job.GetStopReason() == string(optimizer.StopExhausted) ||
		budget > 0 && budget <= job.GetEvaluations() || len(spec.Changes(stored, next)) > 0
}
