package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

// untilSignal returns a context that ends at the first Ctrl-C or SIGTERM. A
// second one has its usual effect. A hangup counts as a first Ctrl-C, except
// under nohup, but never as a second: a closing terminal may send two.
func untilSignal() context.Context {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals, hangups := make(chan os.Signal, 1), make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) {
		signal.Notify(hangups, syscall.SIGHUP)
	}
	go func() {
		var received os.Signal
		select {
		case received = <-signals:
		case <-hangups:
			// A real signal, since a worker listens for its own.
			if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(os.Interrupt) == nil {
				<-signals
			}
		}
		signal.Stop(signals)
		if received == syscall.SIGTERM {
			cancel(errTerminated)
		}
		cancel(errInterrupted)
	}()
	return ctx
}

// outliveClosedPipes lets a command that runs or follows evaluations go on when
// no one reads its output. The others end quietly, as in `atoll export ID | head`.
func outliveClosedPipes(command string) {
	switch command {
	case "run", "coordinator", "worker", "check", "submit", "resume", "watch":
		// Not signal.Ignore, which simulators would inherit.
		signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	}
}
