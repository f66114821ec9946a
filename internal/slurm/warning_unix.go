//go:build unix

package slurm

import (
	"os"
	"os/signal"
	"syscall"
)

func notifyOfWarning(warnings chan<- os.Signal) { signal.Notify(warnings, syscall.SIGUSR1) }
