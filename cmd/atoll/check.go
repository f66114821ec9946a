package main

import (
	"context"
	"errors"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/benchfuncs"
	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/simulator"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func checkCommand() *cobra.Command {
	var full bool
	cmd := &cobra.Command{
		Use:   "check JOB",
		Short: "Validate a job file and try one evaluation",
		Long: `Check validates a job file and evaluates one point: each variable's start, or else the
middle of its range. It shows the command, the filled templates, the program's output
and the values read, and names the usual traps. It starts no job.

The exit status is 2 for a bad job file and 1 for a failed evaluation.`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := jobfile.Load(args[0])
			if err != nil {
				return usageError(err)
			}
			return checkJob(cmd.Context(), file, checkPrinter{cmd.OutOrStdout(), full})
		},
	}
	cmd.Flags().BoolVar(&full, "full", false, "show whole templates, and the last 64 KiB of each output")
	return cmd
}

func checkJob(ctx context.Context, file *jobfile.File, out checkPrinter) error {
	job := file.Spec
	out.heading(file)
	builtin, isBuiltin := strings.CutPrefix(job.GetObjective().GetName(), spec.BuiltinPrefix)
	if file.Simulator == nil && !isBuiltin {
		out.printf("Nothing was evaluated: the job has no command, and needs a worker that offers %q.\n", job.GetObjective().GetName())
		return nil
	}
	x := checkPoint(job.GetVariables())
	out.point(job.GetVariables(), x)
	if isBuiltin {
		function, err := benchfuncs.New(builtin, len(x), job.GetObjective().GetShift())
		if err == nil {
			out.result(file, &simulator.Trial{Values: []float64{function.Eval(x)}})
		}
		return err
	}
	trial, err := file.Simulator.Try(ctx, x)
	if err != nil {
		return err
	}
	out.run(trial)
	out.result(file, trial)
	if trial.Failure != "" {
		return errors.New("the evaluation failed: " + trial.Failure)
	}
	return nil
}

// checkPoint takes each variable's start, or else its first choice or the middle of its scale.
func checkPoint(variables []*atollv1.Variable) []float64 {
	x := make([]float64, len(variables))
	for i, v := range variables {
		low, high := v.GetMin(), v.GetMax()
		middle := low/2 + high/2
		if v.GetLog() {
			middle = math.Sqrt(low) * math.Sqrt(high)
		}
		if v.GetInteger() {
			low, middle, high = math.Ceil(low), math.Round(middle), math.Floor(high)
		}
		switch {
		case v.Start != nil:
			x[i] = v.GetStart()
		case len(v.GetChoices()) == 0:
			x[i] = min(max(middle, low), high)
		}
	}
	return x
}
