package main

import (
	"github.com/spf13/cobra"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func cancelCommand() *cobra.Command {
	var connection clientFlags
	var asJSON jsonFlag
	cmd := &cobra.Command{
		Use:   "cancel ID",
		Short: "Stop a job; it keeps its results, and can be resumed",
		Args:  cobra.ExactArgs(1),
		RunE: connection.withClient(func(cmd *cobra.Command, c client, args []string) error {
			job, s, err := c.Job(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			r, err := c.CancelJob(cmd.Context(), &atollv1.CancelJobRequest{Job: job.GetId()})
			if err != nil {
				return err
			}
			return asJSON.printJob(cmd, r.GetJob(), s)
		}),
	}
	connection.add(cmd)
	asJSON.add(cmd)
	return cmd
}
