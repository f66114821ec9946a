package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/internal/view/bestfit"
	"github.com/atoll-opt/atoll/internal/view/export"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

var exportFormats = map[string]struct {
	evaluations func(io.Writer, *atollv1.JobSpec) export.Writer
	fit         func(io.Writer, bestfit.Fit) error
}{"csv": {export.CSV, export.FitCSV}, "jsonl": {export.JSONLines, export.FitJSONLines}}

type exportFlags struct {
	historyFlags
	format, best, job string
	fit               bool
}

func exportCommand() *cobra.Command {
	var flags exportFlags
	cmd := &cobra.Command{
		Use:   "export ID",
		Short: "Print a job's evaluations or its best fit, or write its best point's filled templates",
		Long: `Print every evaluation of a job in id order, with exact numbers. The CSV reads back as a warm start.

With --fit, print each observation beside what the best point simulates for it.

With --best, write the job's templates with the best point filled in instead. The
coordinator never sees templates, so that also needs the job file.`,
		Example: `  atoll export lowpass > lowpass.csv
  atoll export lowpass --format jsonl --join admin.join
  atoll export runoff --fit > fit.csv
  atoll export lowpass --best tuned --job lowpass.yaml`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return flags.run(cmd, args[0]) },
	}
	flags.add(cmd)
	cmd.Flags().StringVar(&flags.format, "format", "csv", "csv or jsonl")
	cmd.Flags().BoolVar(&flags.fit, "fit", false, "print the best point's fit to the observations")
	cmd.Flags().StringVar(&flags.best, "best", "", "write the best point's filled templates to this `folder`")
	cmd.Flags().StringVar(&flags.job, "job", "", "the job `file` that lists the templates, for --best")
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions([]string{"csv", "jsonl"}, cobra.ShellCompDirectiveNoFileComp))
	_ = cmd.MarkFlagDirname("best")
	return cmd
}

func (f *exportFlags) check(cmd *cobra.Command) error {
	switch {
	case exportFormats[f.format].fit == nil:
		return fmt.Errorf("--format must be csv or jsonl, got %q", f.format)
	case f.fit && f.best != "":
		return errors.New("--fit prints a table and --best writes templates: give one of them")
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
	if f.fit {
		return f.writeFit(cmd, source, job, spec)
	}
	out := exportFormats[f.format].evaluations(cmd.OutOrStdout(), spec)
	err = source.Evaluations(cmd.Context(), job.GetId(), out.Write)
	// Also after an error, so that the output ends with a whole row.
	if flushErr := out.Flush(); err == nil {
		err = flushErr
	}
	return err
}

func (f *exportFlags) writeFit(cmd *cobra.Command, source history, job *atollv1.Job, spec *atollv1.JobSpec) error {
	finder, reader := bestfit.NewFinder(spec), evaluation.NewReader(spec)
	finder.Expect(job.GetBest())
	err := source.Evaluations(cmd.Context(), job.GetId(), func(batch *atollv1.Evaluations) error { return reader.Each(batch, finder.Add) })
	if err != nil {
		return err
	}
	fit, err := finder.Fit(job.GetBest())
	if err != nil {
		return fmt.Errorf("job %s has no fit to export: %w", job.GetId(), err)
	}
	warn(cmd, append(export.Doubts(job), fit.Caveats...))
	return exportFormats[f.format].fit(cmd.OutOrStdout(), fit)
}

func warn(cmd *cobra.Command, warnings []string) {
	for _, warning := range warnings {
		cmd.PrintErrln("warning:", warning)
	}
}

func (f *exportFlags) writeBest(cmd *cobra.Command, job *atollv1.Job, spec *atollv1.JobSpec) error {
	file, err := jobfile.LoadObjective(f.job)
	if err != nil {
		return usageError(err)
	}
	paths, warnings, err := export.Best(f.best, file, job, spec)
	warn(cmd, warnings)
	for _, path := range paths {
		fmt.Fprintln(cmd.OutOrStdout(), path)
	}
	return err
}
