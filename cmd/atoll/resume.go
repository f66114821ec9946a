package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/internal/cluster/wire"
	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/optimizer"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func resumeCommand() *cobra.Command {
	var f follower
	var changes overrides
	var wait bool
	cmd := &cobra.Command{
		Use:   "resume ID [JOB]",
		Short: "Continue a job, or change its budget or concurrency",
		Long: `Continue a job that was cancelled or has reached a stop rule, or change the rules or the
concurrency of one that runs. They come from the job file JOB, and from the flags, where 0 drops a rule.
Stages that JOB appends to the study are run too.`,
		Example: `  atoll resume lowpass-7f3a --evaluations 10000 --wait
  atoll resume lowpass-7f3a --concurrency slots`,
		Args: cobra.RangeArgs(1, 2),
		RunE: f.client.withClient(func(cmd *cobra.Command, c client, args []string) error {
			job, s, err := c.Job(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			var file *jobfile.File
			if len(args) > 1 {
				if file, err = changes.loadJob(cmd, args[1]); err != nil {
					return err
				}
				if file.BudgetNote != "" { // it has no budget of its own
					file.Spec.Stop = s.GetStop()
				}
				s = file.Spec
			}
			changes.apply(s)
			if err := c.checkFeatures(cmd, s); err != nil {
				return err
			}
			job, err = c.resume(cmd, job, s)
			if err != nil {
				return err
			}
			noteIfOver(cmd, job, "--"+job.GetStopReason())
			if wait {
				return f.follow(cmd, c, job, s, file)
			}
			return f.announce(cmd, job, s)
		}),
	}
	f.add(cmd)
	changes.addForResume(cmd)
	cmd.Flags().BoolVar(&wait, "wait", false, "follow the job, and print its result")
	return cmd
}

// noteIfOver explains why resuming a job did nothing.
func noteIfOver(cmd *cobra.Command, job *atollv1.Job, setting string) {
	switch reason := job.GetStopReason(); {
	case job.GetState() != atollv1.JobState_JOB_STATE_DONE, reason == string(optimizer.StopExhausted):
	case reason == spec.ReasonComplete:
		printNotes(cmd, []string{"the job has already run all its stages; to go further, append one to `study` in the job file"})
	default:
		printNotes(cmd, []string{"the job has already reached a stop rule; to go further, change " + setting})
	}
}

// resume returns once the job has been replayed, and says so if that takes a while.
func (c client) resume(cmd *cobra.Command, job *atollv1.Job, next *atollv1.JobSpec) (*atollv1.Job, error) {
	if retriesFailed(cmd) {
		r, err := c.ListWorkers(cmd.Context(), &atollv1.ListWorkersRequest{})
		if err != nil {
			return nil, err
		}
		if !slices.Contains(r.GetFeatures(), wire.RetryFailed) {
			return nil, fmt.Errorf("the coordinator lacks the feature %q, which --retry-failed needs; upgrade it", wire.RetryFailed)
		}
	}
	const noticeable = 2 * time.Second
	slow := time.AfterFunc(noticeable, func() {
		printNotes(cmd, []string{fmt.Sprintf("job %s is replaying its %d evaluations, which needs no run of the simulator", job.GetId(), job.GetEvaluations())})
	})
	defer slow.Stop()
	r, err := c.ResumeJob(cmd.Context(), &atollv1.ResumeJobRequest{Job: job.GetId(), Spec: next, RetryFailed: retriesFailed(cmd)})
	return r.GetJob(), err
}

const retryFailedFlag = "retry-failed"

func retriesFailed(cmd *cobra.Command) bool {
	retry, _ := cmd.Flags().GetBool(retryFailedFlag)
	return retry
}
