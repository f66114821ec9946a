//go:build !linux

package store

// onNetwork is known only on Linux. Elsewhere the state folder must be local.
func onNetwork(string) bool { return false }
