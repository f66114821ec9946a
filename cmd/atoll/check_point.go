package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem/variable"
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
	variables := variable.All(job.GetVariables())
	x, settings := slices.Repeat([]float64{math.NaN()}, len(variables)), f.at
	if len(settings) > 0 && settings[0] == "best" {
		if err := f.setBest(cmd, job.GetName(), variables, x); err != nil {
			return nil, fmt.Errorf("--at best: %w", err)
		}
		settings = settings[1:]
	}
	for _, setting := range settings {
		name, value, ok := strings.Cut(setting, "=")
		if !ok {
			return nil, usageError(fmt.Errorf("--at is best or NAME=VALUE,..., got %q", setting))
		}
		if err := setVariable(variables, x, text.Trim(name), text.Trim(value)); err != nil {
			return nil, usageError(fmt.Errorf("--at: %w", err))
		}
	}
	return x, nil
}

// setBest takes the best point of a stored job, for the variables that the job file still searches.
func (f *pointFlags) setBest(cmd *cobra.Command, job string, variables []*variable.Variable, x []float64) error {
	source, err := f.open(cmd)
	if err != nil {
		return err
	}
	defer source.Close()
	stored, old, err := source.Job(cmd.Context(), job)
	if err != nil {
		return err
	}
	if stored.GetBest() == nil {
		return fmt.Errorf("job %s has no successful evaluation", stored.GetId())
	}
	for i, was := range variable.All(old.GetVariables()) {
		settable := func(v *variable.Variable) bool { return v.Name() == was.Name() && !v.Derived() }
		if slices.ContainsFunc(variables, settable) {
			if err := setVariable(variables, x, was.Name(), was.Format(stored.GetBest().GetX()[i])); err != nil {
				return err
			}
		}
	}
	return nil
}

func setVariable(variables []*variable.Variable, x []float64, name, value string) (err error) {
	var names []string
	for _, v := range variables {
		names = append(names, v.Name())
	}
	i := slices.Index(names, name)
	switch {
	case i < 0:
		return fmt.Errorf("the job has no variable %q, only %s", name, text.List(names))
	case variables[i].Derived():
		return fmt.Errorf("variable %q follows from its formula, and cannot be set", name)
	}
	x[i], err = variables[i].Parse(value)
	return err
}

// fullLength returns a point very near x whose reals are as long as a search will make them in a template.
func fullLength(variables []*atollv1.Variable, x []float64) []float64 {
	const nudge, tries = math.Pi * 1e-13, 20
	long := make([]float64, len(x))
	for i, v := range variable.All(variables) {
		long[i] = x[i]
		step := nudge * math.Abs(x[i])
		if low, high := v.Bounds(); x[i] == 0 {
			step = nudge * min(high-low, 1)
		}
		for n := -tries; n <= tries && v.Searched() && variables[i].GetRounding().GetWidth() > 0; n++ {
			y := v.Round(x[i] + float64(n)*step)
			if v.Takes(y) && len(v.Format(y)) > len(v.Format(long[i])) {
				long[i] = y
			}
		}
	}
	return long
}
