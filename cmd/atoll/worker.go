package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/internal/builtin"
	"github.com/atoll-opt/atoll/internal/cluster/wire"
	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/worker"
)

const usualIdleExit = 10 * time.Second

func workerCommand() *cobra.Command {
	var config worker.Config
	var sent acceptFlags
	cmd := &cobra.Command{
		Use:   "worker [JOB...]",
		Short: "Evaluate candidates for a coordinator",
		Long: `Evaluate candidates for a coordinator: the built-in functions, and the objectives
of the job files given. It waits for the join file and the coordinator.

It runs no other command, unless it has --accept-jobs. It then also runs any job that comes
with "atoll submit --send", so whoever holds admin.join can run commands as this worker's user.

SIGTERM makes it finish what it has begun and leave. Ctrl-C, or a second SIGTERM, stops it at once.`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkSlots(config.Slots, 1); err != nil {
				return err
			}
			config.Logger, config.Objectives = logger(cmd), builtin.Objectives()
			files, err := loadObjectives(takeIdleExit(&config, args))
			if err != nil {
				return usageError(err)
			}
			for _, file := range files {
				config.Objectives = append(config.Objectives, file.Simulator.Objective(config.Logger))
			}
			if err := sent.apply(cmd, &config); err != nil {
				return usageError(err)
			}
			raiseHeapFloor()
			return runWorker(cmd.Context(), config)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&config.JoinFile, "join", "", "the coordinator's worker.join `file` (default $ATOLL_JOIN, then .atoll/worker.join)")
	flags.IntVar(&config.Slots, "slots", runtime.GOMAXPROCS(0), "evaluations to run at once")
	flags.StringVar(&config.Name, "name", "", "what to call this worker in lists and reports (default HOST-PID)")
	flags.DurationVar(&config.IdleExit, "idle-exit", 0, "leave after having no work for this long")
	flags.Lookup("idle-exit").NoOptDefVal = usualIdleExit.String()
	flags.StringVar(&config.SaveDir, "save-dir", "", "the `folder` for results that the coordinator has not taken, which any later worker delivers (default: the join file's)")
	sent.add(cmd)
	addInsecureFlag(cmd)
	return cmd
}

func checkSlots(slots, least int) error {
	if slots < least || slots > wire.MaxSlots {
		return usageError(fmt.Errorf("--slots must be from %d to %d, got %d", least, wire.MaxSlots, slots))
	}
	return nil
}

// takeIdleExit reads `--idle-exit 5m`, whose duration comes as an argument
// because the flag may stand alone. It returns the other arguments.
func takeIdleExit(config *worker.Config, args []string) (paths []string) {
	for _, arg := range args {
		if limit, err := time.ParseDuration(arg); err == nil && config.IdleExit == usualIdleExit {
			config.IdleExit = limit
		} else {
			paths = append(paths, arg)
		}
	}
	return paths
}

// loadObjectives returns the job files that have a command, one for each objective.
func loadObjectives(paths []string) (files []*jobfile.File, err error) {
	offered := map[wire.Offer]string{}
	for _, path := range paths {
		file, err := jobfile.LoadObjective(path)
		if err != nil {
			return nil, err
		}
		offer := wire.OfferFor(file.Spec.GetObjective())
		switch {
		case builtin.Is(offer.Name):
			continue
		case file.Simulator == nil:
			return nil, fmt.Errorf("%s: objective %q has no command, so only a program that embeds a worker can offer it", path, offer)
		case offered[offer] != "":
			return nil, fmt.Errorf("%s and %s both define objective %q; give just one, or rename the other", offered[offer], path, offer)
		}
		offered[offer], files = path, append(files, file)
	}
	return files, nil
}

// runWorker drains at the first SIGTERM, and stops at any other signal.
func runWorker(untilSignal context.Context, config worker.Config) error {
	ctx, stop := context.WithCancelCause(context.WithoutCancel(untilSignal))
	defer stop(nil)
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	defer signal.Stop(signals)
	if untilSignal.Err() != nil {
		return exitAfter(untilSignal)
	}
	drain := make(chan struct{})
	config.Drain = drain
	go func() {
		if <-signals == syscall.SIGTERM {
			close(drain)
			<-signals
		}
		stop(errInterrupted)
	}()
	if err := worker.Run(ctx, config); err != nil {
		return err
	}
	return context.Cause(ctx)
}
