package slurm

import (
	"cmp"
	"context"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// signalled is added to the number of the signal that ended a program, as in a shell.
const signalled = 128

// Coordinate runs a job's coordinator, and returns its exit status. Near the time limit it has Slurm requeue the batch job.
func (a Allocation) Coordinate(stopped context.Context, coordinator *exec.Cmd) (status int, err error) {
	status, err = supervise(stopped, coordinator, func() { a.requeue(coordinator) })
	// After a signal, perhaps of a requeue, the workers are still needed.
	if status < signalled {
		tell(coordinator.Stderr, "scancel", "--user="+strconv.Itoa(os.Getuid()), "--name="+workersName(a.ID))
	}
	return status, err
}

// Work runs a worker for the coordinator that has this number in Slurm, and returns its exit status.
// Near the time limit the worker drains. Once it has left, it returns to the queue for as long as it is needed.
func (a Allocation) Work(stopped context.Context, worker *exec.Cmd, coordinator string) (status int, err error) {
	if !queued(coordinator) {
		return 0, nil
	}
	worker.Env = append(worker.Environ(), a.hideOthersGPUs()...)
	status, err = supervise(stopped, worker, func() {
		_ = worker.Process.Signal(syscall.SIGTERM)
		time.AfterFunc(a.timeToDrain(), func() { a.requeue(worker) })
	})
	if err != nil || status != 0 {
		return status, err
	}
	// Slurm may have signalled the worker first, so its signal to this process is looked for last.
	needed := queued(coordinator)
	if needed && stopped.Err() == nil {
		a.requeue(worker)
	}
	return 0, nil
}

func (a Allocation) requeue(child *exec.Cmd) { tell(child.Stderr, "scontrol", "requeue", a.ID) }

// timeToDrain leaves enough of the time limit for a requeue.
func (a Allocation) timeToDrain() time.Duration {
	answer, _ := ask("squeue", "--noheader", "--jobs="+a.ID, "--format=%L")
	left := cmp.Or(parseLimit(answer), workerWarning)
	return left - min(left/5, time.Minute)
}

// queued reports whether a job runs or waits to. If Slurm does not answer, it assumes so.
func queued(id string) bool {
	jobs, err := ask("squeue", "--me", "--all", "--noheader", "--format=%i")
	return err != nil || slices.Contains(strings.Fields(jobs), id)
}

// supervise runs a program to its end, and calls nearLimit at Slurm's first warning. The context ends when
// Slurm stops the job. That is not passed on, since Slurm signals every process.
func supervise(stopped context.Context, child *exec.Cmd, nearLimit func()) (status int, err error) {
	warnings := make(chan os.Signal, 1)
	notifyOfWarning(warnings)
	signal.Notify(make(chan os.Signal, 1), syscall.SIGTERM) // however many come
	if stopped.Err() != nil {
		return signalled + int(syscall.SIGTERM), nil
	}
	if err := child.Start(); err != nil {
		return 0, err
	}
	ended := make(chan error, 1)
	go func() { ended <- child.Wait() }()
	select {
	case <-warnings:
		nearLimit()
		err = <-ended
	case err = <-ended:
	}
	if child.ProcessState == nil {
		return 0, err
	}
	status = child.ProcessState.ExitCode()
	if wait, ok := child.ProcessState.Sys().(syscall.WaitStatus); ok && wait.Signaled() {
		status = signalled + int(wait.Signal())
	}
	return status, nil
}
