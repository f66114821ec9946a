package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/coordinator"
)

func coordinatorCommand() *cobra.Command {
	s := serving{filesSize: coordinator.DefaultFilesSize}
	cmd := &cobra.Command{
		Use:   "coordinator",
		Short: "Serve jobs to workers",
		Long: `Serve any number of jobs to workers, and resume those that are unfinished.

It writes two join files to the state folder: admin.join for "atoll submit" and the
other client commands, and worker.join for "atoll worker".`,
		Example: "  atoll coordinator --listen :7433 --http 127.0.0.1:8080",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if s.listen == "" {
				return usageError(errors.New("--listen must be HOST:PORT or :PORT"))
			}
			defer s.close(&err)
			if err := s.open(logger(cmd), true); err != nil {
				return err
			}
			if err := s.serve(cmd.OutOrStdout()); err != nil {
				return err
			}
			select {
			case <-cmd.Context().Done():
				s.log.Info("stopping; unfinished jobs resume at the next start")
			case <-s.Done():
			}
			return exitAfter(cmd.Context())
		},
	}
	s.addFlags(cmd, "127.0.0.1:7433")
	cmd.Flags().Var(&s.filesSize, "files-size", "the most that the files of sent jobs may take in the state folder")
	return cmd
}

// exitAfter is how a service ends: SIGTERM is its usual way to stop, and no error.
func exitAfter(untilSignal context.Context) error {
	if cause := context.Cause(untilSignal); !errors.Is(cause, errTerminated) {
		return cause
	}
	return nil
}
