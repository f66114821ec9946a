package main

import (
	"fmt"

	"github.com/spf13/cobra"
)

func healthCommand() *cobra.Command {
	var connection clientFlags
	cmd := &cobra.Command{
		Use:   "health",
		Short: "Exit 0 if the coordinator answers, for probes and scripts",
		Args:  cobra.NoArgs,
		// Connecting is the check: it calls gRPC's health service.
		RunE: connection.withClient(func(cmd *cobra.Command, _ client, _ []string) error {
			_, err := fmt.Fprintln(cmd.OutOrStdout(), "serving")
			return err
		}),
	}
	connection.add(cmd)
	return cmd
}
