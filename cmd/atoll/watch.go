package main

import "github.com/spf13/cobra"

func watchCommand() *cobra.Command {
	var f follower
	cmd := &cobra.Command{
		Use:   "watch ID",
		Short: "Follow a job until it ends, and print its result",
		Args:  cobra.ExactArgs(1),
		RunE: f.client.withClient(func(cmd *cobra.Command, c client, args []string) error {
			job, s, err := c.Job(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			return f.follow(cmd, c, job, s, nil)
		}),
	}
	f.add(cmd)
	return cmd
}
