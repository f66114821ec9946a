package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/internal/view/report"
)

type reportFlags struct {
	historyFlags
	output string
}

func reportCommand() *cobra.Command {
	var flags reportFlags
	cmd := &cobra.Command{
		Use:   "report ID...",
		Short: "Write an HTML report of a job, or of several laid over each other",
		Long: `Write one HTML file that needs no network: the best point or the front, the fit
to any observations, convergence, which variables matter, a table of the
evaluations, failures and workers. For a job with no search it has each output's
range and plots in place of convergence. A job may still be running.`,
		Example: `  atoll report lowpass -o lowpass.html
  atoll report lowpass-7f3a lowpass-09c1 -o both.html --join admin.join`,
		Args: cobra.RangeArgs(1, report.MaxJobs),
		RunE: flags.run,
	}
	flags.add(cmd)
	cmd.Flags().StringVarP(&flags.output, "output", "o", "report.html", "the `file` to write, or - for standard output")
	return cmd
}

func (f *reportFlags) run(cmd *cobra.Command, ids []string) error {
	source, err := f.open(cmd)
	if err != nil {
		return err
	}
	defer source.Close()
	jobs, err := sketchJobs(cmd.Context(), source, ids)
	if err != nil {
		return err
	}
	// The page is whole before the file is touched, so that a fault leaves an older report alone.
	var page bytes.Buffer
	if err := report.Write(&page, jobs); err != nil {
		return err
	}
	if f.output == "-" {
		_, err = page.WriteTo(cmd.OutOrStdout())
		return err
	}
	if err := os.WriteFile(f.output, page.Bytes(), 0o666); err != nil {
		return fmt.Errorf("cannot write the report: %w", err)
	}
	cmd.PrintErrln("wrote", f.output)
	return nil
}

// sketchJobs finds every job before it reads any, as reading may take a while.
func sketchJobs(ctx context.Context, source history, ids []string) ([]report.Job, error) {
	var jobs []report.Job
	for _, id := range ids {
		status, spec, err := source.Job(ctx, id)
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(jobs, func(j report.Job) bool { return j.Status.GetId() == status.GetId() }) {
			jobs = append(jobs, report.Job{Status: status, Sketch: report.NewSketch(spec)})
		}
	}
	for _, job := range jobs {
		job.Sketch.Expect(job.Status)
		if err := source.Evaluations(ctx, job.Status.GetId(), job.Sketch.Add); err != nil {
			return nil, err
		}
	}
	return jobs, nil
}
