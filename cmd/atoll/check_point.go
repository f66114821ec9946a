package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/text"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// pointFlags choose the point that check evaluates.
type pointFlags struct {
	historyFlags
	at []string
}

func (f *pointFlags) add(cmd *cobra.Command) {
	f.historyFlags.add(cmd)
	cmd.Flags().StringSliceVar(&f.at, "at", nil, "evaluate this `point`: NAME=VALUE,... or best, from the latest job of this name")
}

// wanted returns the point that was asked for, with NaN for each variable that is left at its start.
func (f *pointFlags) wanted(cmd *cobra.Command, job *atollv1.JobSpec) ([]float64, error) {
	x, settings := slices.Repeat([]float64{math.NaN()}, len(job.GetVariables())), f.at
	if len(settings) > 0 && settings[0] == "best" {
		if err := f.setBest(cmd, job, x); err != nil {
			return nil, fmt.Errorf("--at best: %w", err)
		}
		settings = settings[1:]
	}
	for _, setting := range settings {
		name, value, ok := strings.Cut(setting, "=")
		if !ok {
			return nil, usageError(fmt.Errorf("--at is best or NAME=VALUE,..., got %q", setting))
		}
		if err := setVariable(job.GetVariables(), x, text.Trim(name), text.Trim(value)); err != nil {
			return nil, usageError(fmt.Errorf("--at: %w", err))
		}
	}
	return x, nil
}

// setBest takes the best point of a stored job, for the variables that the job file still searches.
func (f *pointFlags) setBest(cmd *cobra.Command, job *atollv1.JobSpec, x []float64) error {
	source, err := f.open(cmd)
	if err != nil {
		return err
	}
	defer source.Close()
	stored, old, err := source.Job(cmd.Context(), job.GetName())
	if err != nil {
		return err
	}
	if stored.GetBest() == nil {
		return fmt.Errorf("job %s has no successful evaluation", stored.GetId())
	}
	for i, was := range old.GetVariables() {
		searched := func(v *atollv1.Variable) bool { return v.GetName() == was.GetName() && v.GetFormula() == "" }
		if slices.ContainsFunc(job.GetVariables(), searched) {
			if err := setVariable(job.GetVariables(), x, was.GetName(), number.FormatAs(was, stored.GetBest().GetX()[i])); err != nil {
				return err
			}
		}
	}
	return nil
}

func setVariable(variables []*atollv1.Variable, x []float64, name, value string) (err error) {
	var names []string
	for _, v := range variables {
		names = append(names, v.GetName())
	}
	i := slices.Index(names, name)
	switch {
	case i < 0:
		return fmt.Errorf("the job has no variable %q, only %s", name, text.List(names))
	case variables[i].GetFormula() != "":
		return fmt.Errorf("variable %q follows from its formula, and cannot be set", name)
	case len(variables[i].GetChoices()) > 0:
		if x[i] = float64(slices.Index(variables[i].GetChoices(), value)); x[i] < 0 {
			return fmt.Errorf("variable %q has no choice %q, only %s", name, value, text.List(variables[i].GetChoices()))
		}
		return nil
	}
	if x[i], err = number.Parse(value); err != nil || math.IsNaN(x[i]) || math.IsInf(x[i], 0) {
		return fmt.Errorf("variable %q needs a number, got %q", name, value)
	}
	return nil
}

// fullLength returns a point very near x whose reals are as long as a search will make them in a template.
func fullLength(variables []*atollv1.Variable, x []float64) []float64 {
	const nudge, tries = math.Pi * 1e-13, 20
	long := make([]float64, len(x))
	for i, v := range variables {
		long[i] = x[i]
		step := nudge * math.Abs(x[i])
		if x[i] == 0 {
			step = nudge * min(v.GetMax()-v.GetMin(), 1)
		}
		for n := -tries; n <= tries && v.GetRounding().GetWidth() > 0; n++ {
			y := spec.Rounding(v).Round(x[i] + float64(n)*step)
			if v.GetMin() <= y && y <= v.GetMax() && len(number.Format(y)) > len(number.Format(long[i])) {
				long[i] = y
			}
		}
	}
	return long
}
