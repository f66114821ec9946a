package main

import (
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/internal/cluster/join"
	"github.com/atoll-opt/atoll/internal/cluster/wire"
	"github.com/atoll-opt/atoll/internal/slurm"
)

// batchJob is a command of atoll that runs as a batch job of Slurm.
type batchJob struct {
	slurm.Allocation
	self, state string
}

func slurmCoordinatorCommand() *cobra.Command {
	return batchCommand(slurm.CoordinatorCommand+" JOB", "Be a job's coordinator under Slurm", 1, func(cmd *cobra.Command, b batchJob, args []string) (int, error) {
		// --resume makes every start the same. Each takes a free port on its node, and
		// writes that address into the join files, which the workers read again.
		run := []string{"run", args[0], "--resume", "--slots=0", "--listen=:0", "--state=" + b.state}
		// `atoll run` prints the job's notes, or what is wrong with it, and the workers are then sent home.
		cmd.SetErr(io.Discard)
		job, _ := slurmJob(cmd, args[0])
		cmd.SetErr(nil)
		if job.GetFollowSlots() {
			run = append(run, "--concurrency=slots")
		}
		return b.Coordinate(cmd.Context(), b.child(run, coordinatorFlagsVariable))
	})
}

func slurmWorkerCommand() *cobra.Command {
	return batchCommand(slurm.WorkerCommand+" JOB COORDINATOR", "Be a job's worker under Slurm", 2, func(cmd *cobra.Command, b batchJob, args []string) (int, error) {
		return b.Work(cmd.Context(), b.child([]string{
			"worker", args[0], "--join=" + below(b.state, join.WorkerFile), "--name=" + b.Node + "-" + b.ID,
			"--slots=" + strconv.Itoa(min(b.CPUs, wire.MaxSlots)), "--idle-exit=5m",
		}, workerFlagsVariable), args[1])
	})
}

// batchCommand returns a command for a batch script, which exits with the status that run gives.
func batchCommand(use, short string, args int, run func(*cobra.Command, batchJob, []string) (int, error)) *cobra.Command {
	var b batchJob
	cmd := &cobra.Command{
		Use: use, Short: short, Hidden: true, Args: cobra.ExactArgs(args),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if b.Allocation, err = slurm.Here(); err != nil {
				return usageError(err)
			}
			if b.self, err = os.Executable(); err != nil {
				return err
			}
			status, err := run(cmd, b, args)
			if err == nil && status != 0 {
				return exitError{status: status}
			}
			return err
		},
	}
	addSlurmStateFlag(cmd, &b.state)
	return cmd
}

// child is atoll with these arguments, and then the user's own flags, which override them.
func (b batchJob) child(args []string, flagsVariable string) *exec.Cmd {
	child := exec.Command(b.self, slices.Concat(args, flagsIn(flagsVariable))...)
	child.Stdout, child.Stderr = os.Stdout, os.Stderr
	return child
}
