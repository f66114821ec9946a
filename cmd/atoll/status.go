package main

import (
	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/internal/view/progress"
)

func statusCommand() *cobra.Command {
	var source historyFlags
	var asJSON jsonFlag
	cmd := &cobra.Command{
		Use:   "status ID",
		Short: "Show where a job stands, and its best point",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			h, err := source.open(cmd)
			if err != nil {
				return err
			}
			defer h.Close()
			job, s, err := h.Job(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			if !asJSON {
				progress.Notes(cmd.OutOrStdout(), job)
			}
			return asJSON.printResult(cmd, job, s, findingsOf(cmd.Context(), h, job, s))
		},
	}
	source.add(cmd)
	asJSON.add(cmd)
	return cmd
}
