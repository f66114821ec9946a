package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/internal/cluster/join"
	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/internal/sentjob"
	"github.com/atoll-opt/atoll/internal/view/describe"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func submitCommand() *cobra.Command {
	var f follower
	var flags overrides
	var wait, resume, send bool
	cmd := &cobra.Command{
		Use:   "submit JOB",
		Short: "Start a job on a coordinator",
		Long: `Start a job on a coordinator, and print its id.

With --send, the job's files go with it, and the workers that have --accept-jobs run it.
Otherwise the workers that evaluate it need the job file too, unless its objective is built in
or embedded. Either way the coordinator keeps its small files, for "atoll export --record".`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := flags.loadJob(cmd, args[0])
			if err != nil {
				return err
			}
			c, err := f.client.connect(cmd.Context())
			if err != nil {
				return err
			}
			defer c.Close()
			c.settleBudget(cmd, file, resume)
			job, err := c.submit(cmd, file, submission{join.Path(f.client.join, join.AdminFile), send, resume})
			if err != nil {
				return err
			}
			if wait {
				return f.follow(cmd, c, job, file.Spec, file)
			}
			return f.announce(cmd, job, file.Spec)
		},
	}
	f.add(cmd)
	flags.addForStart(cmd)
	cmd.Flags().BoolVar(&wait, "wait", false, "follow the job, and print its result")
	cmd.Flags().BoolVar(&resume, "resume", false, resumeUsage)
	cmd.Flags().BoolVar(&send, "send", false, "send the job's files too, for workers that have --accept-jobs")
	return cmd
}

// submission says how a job begins.
type submission struct {
	joinFile     string // whose tokens must not travel with the job's files
	send, resume bool
}

// submit begins a job, after giving the coordinator its record, and its files if they are to be sent.
func (c client) submit(cmd *cobra.Command, file *jobfile.File, how submission) (_ *atollv1.Job, err error) {
	tokens := sentjob.Tokens(how.joinFile)
	var packed *sentjob.Packed
	if how.send {
		if packed, err = pack(cmd, file, tokens); err != nil {
			return nil, err
		}
	}
	if err := c.checkFeatures(cmd, file.Spec); err != nil {
		return nil, err
	}
	untilSubmitted, release := context.WithCancel(cmd.Context())
	defer release()
	if packed != nil {
		err := packed.Send(untilSubmitted, atollv1.NewFileServiceClient(c.conn), func(files int, bytes int64) {
			if c.remote() {
				_, _ = fmt.Fprintf(remarks(cmd), "Sending %d of the job's %d files (%v).\n", files, len(packed.Files), byteSize(bytes))
			}
		})
		if err != nil {
			return nil, err
		}
	}
	unrecorded := c.keepRecord(untilSubmitted, cmd, file, tokens, packed)
	job, err := c.begin(cmd, file.Spec, how.resume)
	if err == nil && unrecorded != nil {
		printNotes(cmd, []string{"no record of the job's files is kept: " + plainError(unrecorded).Error()})
	}
	return job, err
}

// announce prints a job that has just started.
func (f *follower) announce(cmd *cobra.Command, job *atollv1.Job, s *atollv1.JobSpec) error {
	printNotes(cmd, job.GetNotes())
	if job.GetWaiting() != "" {
		printNotes(cmd, []string{"the job is waiting for " + job.GetWaiting()})
	}
	if f.json {
		return f.json.printJob(cmd, job, s)
	}
	_, err := fmt.Fprintln(cmd.OutOrStdout(), job.GetId())
	return err
}

func printNotes(cmd *cobra.Command, notes []string) {
	for _, note := range notes {
		_, _ = fmt.Fprintln(remarks(cmd), "note:", describe.Line(note))
	}
}

func loadJob(cmd *cobra.Command, path string) (*jobfile.File, error) {
	file, err := jobfile.Load(path)
	if err == nil {
		err = repeatRecord(file)
	}
	if err != nil {
		return nil, usageError(err)
	}
	file.Spec.Release = version()
	printNotes(cmd, file.Notes)
	return file, nil
}
