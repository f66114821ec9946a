package main

import (
	"errors"
	"fmt"
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// execAsOwner replaces this process by `atoll ARGS`. Only root changes its user first.
func execAsOwner(args []string) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	var folder unix.Stat_t
	if err := unix.Stat(".", &folder); err != nil {
		return fmt.Errorf("the current folder: %w", err)
	}
	runtime.LockOSThread() // capabilities belong to a thread
	if os.Getuid() == 0 {
		if err := become(int(folder.Uid), int(folder.Gid)); err != nil {
			return fmt.Errorf("cannot become user %d, who owns the current folder: %w", folder.Uid, err)
		}
	}
	return unix.Exec(self, append([]string{"atoll"}, args...), os.Environ())
}

// become keeps the one capability that opens admin.join, which is private to the coordinator's user.
func become(uid, gid int) error {
	const kept = 1 << unix.CAP_DAC_OVERRIDE
	sets := [2]unix.CapUserData{{Effective: kept, Permitted: kept, Inheritable: kept}}
	return errors.Join(
		unix.Prctl(unix.PR_SET_KEEPCAPS, 1, 0, 0, 0),
		unix.Setgroups(nil),
		unix.Setgid(gid),
		unix.Setuid(uid),
		unix.Capset(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &sets[0]),
		unix.Prctl(unix.PR_CAP_AMBIENT, unix.PR_CAP_AMBIENT_RAISE, unix.CAP_DAC_OVERRIDE, 0, 0),
	)
}
