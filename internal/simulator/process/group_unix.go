//go:build unix

package process

import (
	"syscall"
	"time"
)

// group is a program and its descendants.
type group struct {
	id  int
	dir string
}

func newGroup(leader int, dir string) group { return group{leader, dir} }

func (g group) release() {}

// kill ends the process group.
func (g group) kill() { _ = syscall.Kill(-g.id, syscall.SIGKILL) }

// killAll also looks for descendants that left the group, as timeout and mpirun do.
func (g group) killAll() {
	strays := descendants(g.id, g.dir)
	g.kill()
	killEach(strays)
}

// stop asks first, so that a program can give back its licence or its container.
func (g group) stop(exited <-chan struct{}, grace time.Duration) {
	strays := descendants(g.id, g.dir) // while their parents are alive to lead to them
	end := time.Now().Add(grace)
	await := func(ended func() bool) {
		for pause := time.Millisecond; !ended() && time.Now().Before(end); pause = min(2*pause, 100*time.Millisecond) {
			time.Sleep(min(pause, time.Until(end)))
		}
	}
	_ = syscall.Kill(-g.id, syscall.SIGTERM)
	await(func() bool { // a wrapper script dies at once, ahead of the simulator that it started
		select {
		case <-exited:
			return syscall.Kill(-g.id, 0) != nil || allEnded(descendants(g.id, ""))
		default:
			return false
		}
	})
	// Those outside the group are asked last, since mpirun stops its ranks in its own way.
	signalEach(strays, syscall.SIGTERM)
	await(func() bool { return len(strays) == 0 || allEnded(strays) })
	g.killAll()
	killEach(strays)
}

func killEach(pids []int) { signalEach(pids, syscall.SIGKILL) }

func signalEach(pids []int, signal syscall.Signal) {
	for _, pid := range pids {
		_ = syscall.Kill(pid, signal)
	}
}

// machineFaults are the errors that MachineFault knows.
var machineFaults = []error{
	syscall.ENOSPC, syscall.EDQUOT, syscall.EMFILE, syscall.ENFILE, syscall.ENOMEM, syscall.EAGAIN, syscall.EIO, syscall.ESTALE, syscall.EROFS,
}

func removeEmpty(dir string) error { return syscall.Rmdir(dir) }
