//go:build unix

package process

import (
	"os"
	"syscall"
)

// CloseProgram closes a program that was just written, and returns once it can be run.
//
// A process that another slot forks meanwhile holds the file open for writing until it
// execs, which makes the program "text file busy", also for a script that calls it. It
// holds the file's lock for just as long, so taking that lock again waits it out.
func CloseProgram(file *os.File) error {
	locked := syscall.Flock(int(file.Fd()), syscall.LOCK_EX) == nil
	if err := file.Close(); err != nil || !locked {
		return err
	}
	again, err := os.Open(file.Name())
	if err != nil {
		return err
	}
	_ = syscall.Flock(int(again.Fd()), syscall.LOCK_SH)
	return again.Close()
}
