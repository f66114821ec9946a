package main

import (
	"errors"
	"strconv"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/internal/job/spec"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// overrides are the flags that take the place of a job's own settings, in the order given.
type overrides []func(*atollv1.JobSpec)

// override adds a flag whose text is parsed at once, and applied to the job later.
func override[T any](o *overrides, cmd *cobra.Command, name, usage string, parse func(string) (T, error), set func(*atollv1.JobSpec, T)) {
	cmd.Flags().Func(name, usage, func(text string) error {
		value, err := parse(text)
		*o = append(*o, func(s *atollv1.JobSpec) { set(s, value) })
		return err
	})
}

// overrideStop is override for a stop rule, which only a job that searches has.
func overrideStop[T any](o *overrides, cmd *cobra.Command, name, usage string, parse func(string) (T, error), set func(*atollv1.Stop, T)) {
	noteUnused := sync.OnceFunc(func() { printNotes(cmd, []string{jobfile.Unused("--" + name)}) })
	override(o, cmd, name, usage, parse, func(s *atollv1.JobSpec, value T) {
		if spec.Searches(s) {
			set(s.Stop, value)
		} else {
			noteUnused()
		}
	})
}

// addForStart adds the flags of a command that starts a job.
func (o *overrides) addForStart(cmd *cobra.Command) {
	o.addShared(cmd)
	override(o, cmd, "seed", "the `number` that fixes the search's random choices", parseSeed, func(s *atollv1.JobSpec, n uint64) { s.Seed = &n })
}

// addForResume adds a flag for each setting that a job may change as it goes.
func (o *overrides) addForResume(cmd *cobra.Command) {
	o.addShared(cmd)
	overrideStop(o, cmd, "generations", "stop at this `count` of generations in all", parseCount,
		func(stop *atollv1.Stop, n int64) { stop.Generations = n })
	overrideStop(o, cmd, "stall", "stop after this `count` of evaluations without a better best", parseCount,
		func(stop *atollv1.Stop, n int64) { stop.Stall = n })
	overrideStop(o, cmd, "failures", "give up after this `count` of failures without any success; 0 means 50", parseCount,
		func(stop *atollv1.Stop, n int64) { stop.Failures = n })
	overrideStop(o, cmd, "time", "stop at this running `time` in all, such as 36h", time.ParseDuration,
		func(stop *atollv1.Stop, limit time.Duration) { stop.Time = durationpb.New(limit) })
	overrideStop(o, cmd, "target", "stop at this `value`", func(text string) (float64, error) { return strconv.ParseFloat(text, 64) },
		func(stop *atollv1.Stop, target float64) { stop.Target = &target })
}

func (o *overrides) addShared(cmd *cobra.Command) {
	cmd.Flags().Bool(retryFailedFlag, false, "on resuming, run the failed points again, at no cost to the budget")
	overrideStop(o, cmd, "evaluations", "stop at this `count` of evaluations in all", parseCount,
		func(stop *atollv1.Stop, n int64) { stop.Evaluations = n })
	override(o, cmd, "concurrency", "the most candidates out at once: `N|slots`, where slots follows the workers", parseConcurrency,
		func(s *atollv1.JobSpec, n int32) { s.Concurrency, s.FollowSlots = n, n == 0 })
	_ = cmd.RegisterFlagCompletionFunc("concurrency", cobra.FixedCompletions([]string{"slots"}, cobra.ShellCompDirectiveNoFileComp))
}

func parseCount(text string) (int64, error) {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return 0, errors.New("it must be a whole number")
	}
	return n, nil
}

func parseSeed(text string) (uint64, error) {
	n, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, errors.New("it must be a whole number from 0 to 2^64 - 1")
	}
	return n, nil
}

// parseConcurrency returns 0 for "slots".
func parseConcurrency(text string) (int32, error) {
	if text == "slots" {
		return 0, nil
	}
	n, err := strconv.ParseInt(text, 10, 32)
	if err != nil || n < 1 {
		return 0, errors.New(`it must be "slots" or a whole number, at least 1`)
	}
	return int32(n), nil
}

func (o overrides) apply(s *atollv1.JobSpec) {
	for _, set := range o {
		set(s)
	}
}

// loadJob reads a job file as the flags change it.
func (o overrides) loadJob(cmd *cobra.Command, path string) (*jobfile.File, error) {
	if resume := cmd.Flags().Lookup("resume"); resume != nil && !resume.Changed && retriesFailed(cmd) {
		return nil, usageError(errors.New("--retry-failed goes with --resume"))
	}
	file, err := loadJob(cmd, path)
	if err != nil {
		return nil, err
	}
	if cmd.Flags().Changed("evaluations") {
		file.BudgetNote = ""
	}
	if len(o) > 0 {
		o.apply(file.Spec)
		if err := spec.Validate(file.Spec); err != nil {
			return nil, usageError(err)
		}
	}
	printNotes(cmd, jobfile.UnrunNotes(file.Spec))
	return file, nil
}

// settleBudget is for a file that has no budget of its own. It keeps that of a job which it resumes, and else says what was chosen.
func (c client) settleBudget(cmd *cobra.Command, file *jobfile.File, resume bool) {
	if file.BudgetNote == "" {
		return
	}
	if resume {
		if job, _, err := c.Job(cmd.Context(), file.Spec.GetName()); err == nil { // any other error comes up again at once
			file.Spec.Stop = job.GetStop()
			return
		}
	}
	printNotes(cmd, []string{file.BudgetNote})
}
