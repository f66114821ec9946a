package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/atoll-opt/atoll/internal/slurm"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// These variables hold more flags for `atoll run` and `atoll worker` under Slurm.
const (
	coordinatorFlagsVariable = "ATOLL_COORDINATOR_FLAGS"
	workerFlagsVariable      = "ATOLL_WORKER_FLAGS"
)

func flagsIn(variable string) []string { return strings.Fields(os.Getenv(variable)) }

// readFlagsIn sets the flags of target as a variable says, and passes each to visit. It leaves cmd's own log as it is.
func readFlagsIn(variable string, cmd, target *cobra.Command, visit func(name, value string) error) error {
	global := cmd.Root().PersistentFlags()
	target.Flags().AddFlagSet(global)
	err := target.Flags().ParseAll(flagsIn(variable), func(flag *pflag.Flag, value string) error {
		if global.Lookup(flag.Name) != nil {
			return nil
		}
		if err := target.Flags().Set(flag.Name, value); err != nil {
			return err
		}
		return visit(flag.Name, value)
	})
	if err != nil {
		return fmt.Errorf("%s: %w", variable, err)
	}
	return nil
}

// slurmJob reads a job as its coordinator will run it.
func slurmJob(cmd *cobra.Command, path string) (*atollv1.JobSpec, error) {
	var changes overrides
	reader := &cobra.Command{}
	reader.SetErr(cmd.ErrOrStderr())
	changes.addForStart(reader)
	err := readFlagsIn(coordinatorFlagsVariable, cmd, runCommand(), func(name, value string) error {
		if reader.Flags().Lookup(name) == nil {
			return nil
		}
		return reader.Flags().Set(name, value)
	})
	if err != nil {
		return nil, err
	}
	file, err := changes.loadJob(reader, path)
	if err != nil {
		return nil, err
	}
	file.Spec.FollowSlots = file.Spec.GetFollowSlots() || slurm.NeedsSlots(file.Spec)
	return file.Spec, nil
}

// slurmWorkerSlots returns the slots that each worker is told to have, or 0.
func slurmWorkerSlots(cmd *cobra.Command) (int, error) {
	worker := workerCommand()
	err := readFlagsIn(workerFlagsVariable, cmd, worker, func(string, string) error { return nil })
	if err != nil || !worker.Flags().Changed("slots") {
		return 0, err
	}
	slots, _ := worker.Flags().GetInt("slots")
	if err := checkSlots(slots, 1); err != nil {
		return 0, fmt.Errorf("%s: %w", workerFlagsVariable, err)
	}
	return slots, nil
}
