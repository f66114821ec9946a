//go:build !linux

package store

import "os"

// onNetwork is known only on Linux. Elsewhere the state folder must be local.
func onNetwork(string) bool { return false }

// tryFcntl has nothing to add to flock in a local folder.
func tryFcntl(*os.File, bool) (free bool, err error) { return true, nil }
