package main

import (
	"strconv"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/optimizer"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// stopFlags are changes to a job's stop rules.
type stopFlags []func(*atollv1.Stop)

func (f *stopFlags) add(cmd *cobra.Command) {
	count := func(name, usage string, field func(*atollv1.Stop) *int64) {
		cmd.Flags().Func(name, usage, func(text string) error {
			n, err := strconv.ParseInt(text, 10, 64)
			*f = append(*f, func(s *atollv1.Stop) { *field(s) = n })
			return err
		})
	}
	count("evaluations", "stop at this `count` of evaluations in all", func(s *atollv1.Stop) *int64 { return &s.Evaluations })
	count("generations", "stop at this `count` of generations in all", func(s *atollv1.Stop) *int64 { return &s.Generations })
	count("stall", "stop after this `count` of evaluations without a better best", func(s *atollv1.Stop) *int64 { return &s.Stall })
	count("failures", "give up after this `count` of failures without any success; 0 means 50", func(s *atollv1.Stop) *int64 { return &s.Failures })
	cmd.Flags().Func("time", "stop at this running `time` in all, such as 36h", func(text string) error {
		limit, err := time.ParseDuration(text)
		*f = append(*f, func(s *atollv1.Stop) { s.Time = durationpb.New(limit) })
		return err
	})
	cmd.Flags().Func("target", "stop at this `value`", func(text string) error {
		target, err := strconv.ParseFloat(text, 64)
		*f = append(*f, func(s *atollv1.Stop) { s.Target = proto.Float64(target) })
		return err
	})
}

func resumeCommand() *cobra.Command {
	var f follower
	var changes stopFlags
	var wait bool
	cmd := &cobra.Command{
		Use:   "resume ID [JOB]",
		Short: "Continue a job, or change its budget",
		Long: `Continue a job that was cancelled or has reached a stop rule, or change the rules
of one that runs. New rules come from the job file JOB, and from the flags, where 0 drops a rule.`,
		Example: "  atoll resume lowpass-7f3a --evaluations 10000 --wait",
		Args:    cobra.RangeArgs(1, 2),
		RunE: f.client.withClient(func(cmd *cobra.Command, c client, args []string) error {
			job, s, err := c.Job(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			var file *jobfile.File
			if len(args) > 1 {
				if file, err = loadJob(cmd, args[1]); err != nil {
					return err
				}
				s = file.Spec
			}
			for _, change := range changes {
				change(s.Stop)
			}
			if err := c.checkFeatures(cmd, s); err != nil {
				return err
			}
			r, err := c.ResumeJob(cmd.Context(), &atollv1.ResumeJobRequest{Job: job.GetId(), Spec: s})
			if err != nil {
				return err
			}
			noteIfOver(cmd, r.GetJob(), "--"+r.GetJob().GetStopReason())
			if wait {
				return f.follow(cmd, c, r.GetJob(), s, file)
			}
			return f.announce(cmd, r.GetJob(), s)
		}),
	}
	f.add(cmd)
	changes.add(cmd)
	cmd.Flags().BoolVar(&wait, "wait", false, "follow the job, and print its result")
	return cmd
}

// noteIfOver explains why resuming a job did nothing.
func noteIfOver(cmd *cobra.Command, job *atollv1.Job, setting string) {
	if job.GetState() == atollv1.JobState_JOB_STATE_DONE && job.GetStopReason() != string(optimizer.StopExhausted) {
		printNotes(cmd, []string{"the job has already reached a stop rule; to go further, change " + setting})
	}
}
