package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/internal/view/describe"
	"github.com/atoll-opt/atoll/internal/view/finding"
	"github.com/atoll-opt/atoll/internal/view/progress"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// watch shows a job until it ends or the stream does, and returns its last known status.
func (c client) watch(ctx context.Context, job *atollv1.Job, display *progress.Display) (*atollv1.Job, error) {
	stream, err := c.WatchJob(ctx, &atollv1.WatchJobRequest{Job: job.GetId()})
	if err != nil {
		return job, err
	}
	err = receiveAll(stream, func(r *atollv1.WatchJobResponse) error {
		job = r.GetJob()
		display.Update(job)
		return nil
	})
	return job, err
}

// await is watch, and then reads what the job's result needs while the connection is open.
func (c client) await(ctx context.Context, job *atollv1.Job, s *atollv1.JobSpec, display *progress.Display) (*atollv1.Job, finding.Findings, error) {
	job, err := c.watch(ctx, job, display)
	return job, findingsAtEnd(ctx, c, job, s), err
}

// follower waits for a job on another process's coordinator, and prints its result.
type follower struct {
	client clientFlags
	json   jsonFlag
}

func (f *follower) add(cmd *cobra.Command) {
	f.client.add(cmd)
	f.json.add(cmd)
}

// follow outlasts any number of restarts of the coordinator. The job file is nil if unknown.
func (f *follower) follow(cmd *cobra.Command, c client, job *atollv1.Job, s *atollv1.JobSpec, file *jobfile.File) error {
	ctx := cmd.Context()
	display := progress.New(remarks(cmd), s)
	job, found, err := c.await(ctx, job, s, display)
	for ctx.Err() == nil && (status.Code(err) == codes.Unavailable || status.Code(err) == codes.Canceled) {
		_, _ = fmt.Fprintln(display, "The coordinator is away; waiting for it to come back.")
		patient := clientFlags{join: f.client.join, patience: 1000 * 24 * time.Hour}
		if c, err = patient.connect(ctx); err == nil {
			job, found, err = c.await(ctx, job, s, display)
			_ = c.Close()
		}
	}
	display.Close()
	if err != nil && ctx.Err() != nil {
		err = f.json.printJob(cmd, job, s)
		again := "atoll watch " + job.GetId()
		if f.client.join != "" {
			again += " --join " + shellWord(f.client.join)
		}
		_, _ = fmt.Fprintf(remarks(cmd), "\nThe job goes on; `atoll cancel` stops it. Follow it again with:\n  %s\n", again)
		return errors.Join(errInterrupted, err)
	}
	if err != nil {
		return err
	}
	return conclude(cmd, f.json, job, s, found, file)
}

// conclude prints an ended job, and returns an error unless it is done.
func conclude(cmd *cobra.Command, asJSON jsonFlag, job *atollv1.Job, s *atollv1.JobSpec, found finding.Findings, file *jobfile.File) error {
	if err := asJSON.printResult(cmd, job, s, found); err != nil {
		return err
	}
	switch job.GetState() {
	case atollv1.JobState_JOB_STATE_DONE:
		return nil
	case atollv1.JobState_JOB_STATE_CANCELLED, atollv1.JobState_JOB_STATE_INTERRUPTED:
		return fmt.Errorf("job %s was %s; `atoll resume %[1]s` continues it", job.GetId(), describe.State(job))
	}
	var why strings.Builder
	fmt.Fprintf(&why, "job %s failed: %s", job.GetId(), job.GetError())
	if file != nil && file.Simulator != nil && file.Simulator.Python == "" {
		for _, command := range file.Simulator.Commands() {
			fmt.Fprintf(&why, "\ncommand: %s", shellWords(command))
		}
	}
	justShown := !bool(asJSON) && term.IsTerminal(int(os.Stdout.Fd())) // by the summary
	if failures := job.GetFailures(); len(failures) > 0 && !justShown {
		writeFailure(&why, failures[0])
	}
	if file != nil && file.Simulator != nil {
		fmt.Fprintf(&why, "\n`atoll check %s` tries one evaluation and shows all that it does", shellWord(file.Path))
	}
	return errors.New(why.String())
}

func writeFailure(w io.Writer, failure *atollv1.FailureCount) {
	const mostLines = 8
	_, _ = fmt.Fprintf(w, "\ncause: %s", failure.GetCause())
	if lines := describe.Lines(failure.GetStderr()); len(lines) > 0 {
		_, _ = fmt.Fprintf(w, "\nit printed:\n  | %s", strings.Join(lines[max(0, len(lines)-mostLines):], "\n  | "))
	}
}
