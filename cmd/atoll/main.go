// Atoll finds the best inputs for a simulator that is expensive to run.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/atoll-opt/atoll/internal/cluster/store"
	"github.com/atoll-opt/atoll/internal/view/describe"
)

const (
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// exitError ends the program with a status. Without a cause, all has been said.
type exitError struct {
	status int
	cause  error
}

func (e exitError) Error() string { return fmt.Sprint(e.cause) }
func (e exitError) Unwrap() error { return e.cause }

// usageError marks err as the fault of the command line or the job file.
func usageError(err error) error { return exitError{exitUsage, err} }

var (
	errInterrupted = exitError{status: exitInterrupted}
	errTerminated  = errors.New("terminated")
)

func main() {
	abortOnCrash()
	if path := os.Getenv(environmentFileVariable); path != "" && len(os.Args) == 1 {
		if err := writeEnvironment(path); err != nil {
			os.Exit(explainExit(rootCommand(), exitError{exitFailed, err}))
		}
		return
	}
	cmd, err := rootCommand().ExecuteContextC(untilSignal())
	if err != nil {
		os.Exit(explainExit(cmd, err))
	}
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "atoll",
		Short: "Find the best inputs for a simulator that is expensive to run",
		Long: `Atoll finds the best inputs for a simulator that is expensive to run.

Begin with "atoll init", then "atoll check job.yaml" and "atoll run job.yaml".`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	addLogFlags(root)
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error { return misuse(cmd, err) })
	for _, cmd := range append(commands(), hiddenCommands()...) {
		root.AddCommand(cmd)
		run := cmd.RunE
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			outliveClosedPipes(cmd.Name())
			err := adoptEntryPoint(cmd.Name())
			if err == nil {
				err = run(cmd, args)
			}
			return classify(cmd.Context(), err)
		}
	}
	return root
}

// nextRelease is the first version in CHANGELOG.md.
const nextRelease = "0.4.0"

// release is set by packaging/release.
var release string

func version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return nextRelease + "-dev"
}

func misuse(cmd *cobra.Command, err error) error {
	return usageError(fmt.Errorf("%s\nSee `%s --help`", strings.TrimSpace(err.Error()), cmd.CommandPath()))
}

// classify gives the error of a command its exit status.
func classify(ctx context.Context, err error) error {
	if _, classified := errors.AsType[exitError](err); classified || err == nil {
		return err
	}
	code := status.Code(err)
	if ctx.Err() != nil && (errors.Is(err, context.Canceled) || errors.Is(err, context.Cause(ctx)) || code == codes.Canceled) {
		return errInterrupted
	}
	if errors.Is(err, store.ErrNoJob) || code == codes.InvalidArgument || code == codes.FailedPrecondition || code == codes.NotFound {
		return usageError(plainError(err))
	}
	return exitError{exitFailed, plainError(err)}
}

// plainError drops gRPC's "rpc error: code = …" from a message.
func plainError(err error) error {
	var remote interface {
		error
		GRPCStatus() *status.Status
	}
	if !errors.As(err, &remote) {
		return err
	}
	return errors.New(strings.Replace(err.Error(), remote.Error(), remote.GRPCStatus().Message(), 1))
}

// explainExit prints err and returns the exit status.
func explainExit(cmd *cobra.Command, err error) int {
	if _, classified := errors.AsType[exitError](err); !classified {
		err = misuse(cmd, err) // it is cobra's own
	}
	exit, _ := errors.AsType[exitError](err)
	switch {
	case exit.cause == nil:
	case logFlags.json:
		logger(cmd).Error(err.Error())
	default:
		cmd.PrintErrln("atoll: " + strings.Join(describe.Lines(err.Error()), "\n"))
	}
	return exit.status
}
