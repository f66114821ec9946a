package main

import (
	"os"
	"runtime/debug"

	"golang.org/x/sys/unix"
)

// abortOnCrash makes a crash end with SIGABRT. Go's own status, 2, is also that of a wrong flag,
// which systemd and Kubernetes are told not to restart.
func abortOnCrash() {
	debug.SetTraceback("crash")
	if os.Getenv("GOTRACEBACK") != "crash" { // which asks for a core file
		// A core file is large, and holds the tokens. Simulators would inherit a limit on its size, but not this.
		_ = unix.Prctl(unix.PR_SET_DUMPABLE, 0, 0, 0, 0)
	}
}
