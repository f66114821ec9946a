package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
)

// manPagesCommand serves packaging/release.
func manPagesCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "man-pages FOLDER",
		Short:  "Write a man page for each command",
		Hidden: true,
		Args:   cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			root := cmd.Root()
			root.DisableAutoGenTag = true
			return doc.GenManTree(root, &doc.GenManHeader{Source: "Atoll " + root.Version, Manual: "Atoll Manual"}, args[0])
		},
	}
}
