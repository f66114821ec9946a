package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/internal/cluster/join"
	"github.com/atoll-opt/atoll/internal/cluster/store"
	"github.com/atoll-opt/atoll/internal/slurm"
)

// mostWorkers is the largest array that any Slurm allows.
const mostWorkers = 4_000_000

type slurmSubmitter struct {
	state, scripts string
	workers        int
	coordinator    []string
}

func slurmCommand() *cobra.Command {
	var s slurmSubmitter
	cmd := &cobra.Command{
		Use:   "slurm JOB [--workers N] [-- SBATCH OPTIONS]",
		Short: "Run a job under Slurm",
		Long: `Submit a coordinator and an array of workers to Slurm. Each worker has a slot for each CPU that
Slurm gives it. The nodes must share this program, the job's folder and the current folder.

The options after -- go to the workers' sbatch. Those for the partition, time limit, account and
the like go to the coordinator's too. The same command resumes a job that was cut short.`,
		Example:               "  atoll slurm job.yaml --workers 32 -- --partition=long --cpus-per-task=8",
		DisableFlagsInUseLine: true,
		Args: func(cmd *cobra.Command, args []string) error {
			if dash := cmd.ArgsLenAtDash(); dash >= 0 {
				args = args[:dash]
			}
			return cobra.ExactArgs(1)(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error { return s.submit(cmd, args[0], args[1:]) },
	}
	cmd.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return misuse(cmd, fmt.Errorf("%w\nOptions of sbatch go after --", err))
	})
	flags := cmd.Flags()
	flags.IntVar(&s.workers, "workers", 0, "the most workers to ask for; a job that cannot fill them gets fewer (default 4)")
	flags.StringArrayVar(&s.coordinator, "coordinator", nil, "an `option` of sbatch for the coordinator alone, as in --coordinator=--mem=8G")
	flags.StringVar(&s.scripts, "scripts", "", "submit your own coordinator.sbatch and workers.sbatch, from this `folder`")
	addSlurmStateFlag(cmd, &s.state)
	return cmd
}

func (s *slurmSubmitter) submit(cmd *cobra.Command, path string, options []string) error {
	request, err := s.request(cmd, path, options)
	if err != nil {
		return usageError(err)
	}
	plan, err := request.Plan()
	if err != nil {
		return usageError(err)
	}
	if err := s.checkState(); err != nil {
		return err
	}
	printNotes(cmd, plan.Notes)
	submitted, err := plan.Submit(remarks(cmd))
	if errors.As(err, new(slurm.Refusal)) {
		return usageError(err)
	}
	if err != nil {
		return err
	}
	return s.explain(cmd, submitted, request.Job.GetName())
}

// request finds every mistake that would otherwise show only once the job has waited its turn.
func (s *slurmSubmitter) request(cmd *cobra.Command, path string, options []string) (r slurm.Request, err error) {
	if cmd.Flags().Changed("workers") && (s.workers < 1 || s.workers > mostWorkers) {
		return r, fmt.Errorf("--workers must be from 1 to %d, got %d", mostWorkers, s.workers)
	}
	r.Workers = s.workers
	if r.Options, err = slurm.ParseOptions(options); err != nil {
		return r, err
	}
	if r.CoordinatorOptions, err = slurm.ParseOptions(s.coordinator); err != nil {
		return r, fmt.Errorf("--coordinator: %w", err)
	}
	if r.Job, err = slurmJob(cmd, path); err != nil {
		return r, err
	}
	if _, err = loadObjectives([]string{path}); err != nil {
		return r, err
	}
	if r.Slots, err = slurmWorkerSlots(cmd); err != nil {
		return r, err
	}
	if r.Scripts, err = s.loadScripts(); err != nil {
		return r, err
	}
	here, err := os.Getwd()
	r.File, r.Flags = below(here, path), []string{"--state=" + below(here, s.state)}
	return r, err
}

// below makes a path absolute, for a batch job with --chdir. Unlike filepath.Abs it keeps a .. behind a link.
func below(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return dir + string(filepath.Separator) + path
}

func (s *slurmSubmitter) loadScripts() (slurm.Scripts, error) {
	if s.scripts != "" {
		return slurm.ReadScripts(s.scripts)
	}
	self, err := os.Executable()
	return slurm.OwnScripts(shellWord(self)), err
}

// checkState refuses a folder that is taken, whose coordinator the new workers would join.
func (s *slurmSubmitter) checkState() error {
	if !store.Exists(s.state) {
		return nil
	}
	reader, err := store.OpenReader(s.state)
	if err != nil {
		return nil // the coordinator may be able to mend it, or else says what is wrong
	}
	defer reader.Close()
	if reader.InUse() {
		return fmt.Errorf("state folder %s is in use by another atoll process; stop that one, or choose another with --state", s.state)
	}
	return nil
}

func (s *slurmSubmitter) explain(cmd *cobra.Command, submitted slurm.Submission, name string) error {
	watch := []string{"atoll", "watch", name, "--connect-timeout=24h"} // the coordinator may wait in the queue
	if s.state != join.DefaultStateDir || os.Getenv("ATOLL_JOIN") != "" {
		watch = append(watch, "--join", below(s.state, join.AdminFile))
	}
	_, err := fmt.Fprintf(cmd.OutOrStdout(), `Coordinator %s, workers %s. Progress and the result go to %s.
To see the queue:   %s
To watch it run:    %s
To cancel it:       %s
`, submitted.Coordinator, submitted.Workers, submitted.Output,
		shellWords(slices.Concat([]string{"squeue"}, submitted.Where, []string{"--jobs=" + submitted.Coordinator + "," + submitted.Workers})),
		shellWords(watch),
		shellWords(slices.Concat([]string{"scancel"}, submitted.Where, []string{submitted.Coordinator, submitted.Workers})))
	return err
}

func addSlurmStateFlag(cmd *cobra.Command, state *string) {
	cmd.Flags().StringVar(state, "state", cmp.Or(os.Getenv("ATOLL_STATE"), join.DefaultStateDir),
		"`folder` for jobs, results and credentials; $ATOLL_STATE sets it too")
}
