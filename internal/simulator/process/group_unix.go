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
func (g group) stop(exited <-chan struct{}) {
	strays := descendants(g.id, g.dir) // while their parents are alive to lead to them
	_ = syscall.Kill(-g.id, syscall.SIGTERM)
	// A wrapper script dies at once, ahead of the simulator that it started.
	for end := time.Now().Add(grace); time.Now().Before(end); time.Sleep(grace / 50) {
		select {
		case <-exited:
			if syscall.Kill(-g.id, 0) != nil {
				end = time.Time{}
			}
		default:
		}
	}
	g.kill()
	killEach(strays)
}

func killEach(pids []int) {
	for _, pid := range pids {
		_ = syscall.Kill(pid, syscall.SIGKILL)
	}
}

func removeEmpty(dir string) error { return syscall.Rmdir(dir) }
