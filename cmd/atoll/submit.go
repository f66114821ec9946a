package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/internal/view/describe"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func submitCommand() *cobra.Command {
	var f follower
	var wait, resume bool
	cmd := &cobra.Command{
		Use:   "submit JOB",
		Short: "Start a job on a coordinator",
		Long: `Start a job on a coordinator, and print its id. Only the search is sent: the
workers that evaluate it need the job file too, unless its objective is built in or embedded.`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := loadJob(cmd, args[0])
			if err != nil {
				return err
			}
			c, err := f.client.connect(cmd.Context())
			if err != nil {
				return err
			}
			defer c.Close()
			if err := c.checkFeatures(cmd, file.Spec); err != nil {
				return err
			}
			job, err := c.begin(cmd, file.Spec, resume)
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
	cmd.Flags().BoolVar(&wait, "wait", false, "follow the job, and print its result")
	cmd.Flags().BoolVar(&resume, "resume", false, resumeUsage)
	return cmd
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
	if err != nil {
		return nil, usageError(err)
	}
	printNotes(cmd, file.Notes)
	return file, nil
}
