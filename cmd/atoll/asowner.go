package main

import "github.com/spf13/cobra"

// asOwnerCommand serves the client of docker-compose.yml, whose files must belong to
// the user. Compose cannot tell who that is, but the mounted folder can.
func asOwnerCommand() *cobra.Command {
	return &cobra.Command{
		Use:                "as-owner COMMAND...",
		Short:              "Run a command of atoll as the owner of the current folder",
		Hidden:             true,
		DisableFlagParsing: true,
		RunE:               func(_ *cobra.Command, args []string) error { return execAsOwner(args) },
	}
}
