package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/internal/view/export"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

var exportFormats = map[string]func(io.Writer, *atollv1.JobSpec) export.Writer{"csv": export.CSV, "jsonl": export.JSONLines}

type exportFlags struct {
	historyFlags
	format, best, job string
}

func exportCommand() *cobra.Command {
	var flags exportFlags
	cmd := &cobra.Command{
		Use:   "export ID",
		Short: "Print a job's evaluations, or write its best point's filled templates",
		Long: `Print every evaluation of a job in id order, with exact numbers. The CSV reads back as a warm start.

With --best, write the job's templates with the best point filled in instead. The
coordinator never sees templates, so that also needs the job file.`,
		Example: `  atoll export lowpass > lowpass.csv
  atoll export lowpass --format jsonl --join admin.join
  atoll export lowpass --best tuned --job lowpass.yaml`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return flags.run(cmd, args[0]) },
	}
	flags.add(cmd)
	cmd.Flags().StringVar(&flags.format, "format", "csv", "csv or jsonl")
	cmd.Flags().StringVar(&flags.best, "best", "", "write the best point's filled templates to this `folder`")
	cmd.Flags().StringVar(&flags.job, "job", "", "the job `file` that lists the templates, for --best")
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions([]string{"csv", "jsonl"}, cobra.ShellCompDirectiveNoFileComp))
	_ = cmd.MarkFlagDirname("best")
	return cmd
}

func (f *exportFlags) check(cmd *cobra.Command) error {
	switch {
	case exportFormats[f.format] == nil:
		return fmt.Errorf("--format must be csv or jsonl, got %q", f.format)
	case (f.best == "") != (f.job == ""):
		return errors.New("--best FOLDER and --job FILE go together: the job file lists the templates to fill")
	case f.best != "" && cmd.Flags().Changed("format"):
		return errors.New("--best writes templates, not evaluations: leave out --format")
	}
	return nil
}

func (f *exportFlags) run(cmd *cobra.Command, id string) error {
	if err := f.check(cmd); err != nil {
		return usageError(err)
	}
	source, err := f.open(cmd)
	if err != nil {
		return err
	}
	defer source.Close()
	job, spec, err := source.Job(cmd.Context(), id)
	if err != nil {
		return err
	}
	if f.best != "" {
		return f.writeBest(cmd, job, spec)
	}
	out := exportFormats[f.format](cmd.OutOrStdout(), spec)
	err = source.Evaluations(cmd.Context(), job.GetId(), out.Write)
	// Also after an error, so that the output ends with a whole row.
	if flushErr := out.Flush(); err == nil {
		err = flushErr
	}
	return err
}

func (f *exportFlags) writeBest(cmd *cobra.Command, job *atollv1.Job, spec *atollv1.JobSpec) error {
	file, err := jobfile.LoadObjective(f.job)
	if err != nil {
		return usageError(err)
	}
	paths, warnings, err := export.Best(f.best, file, job, spec)
	for _, warning := range warnings {
		cmd.PrintErrln("warning:", warning)
	}
	for _, path := range paths {
		fmt.Fprintln(cmd.OutOrStdout(), path)
	}
	return err
}
