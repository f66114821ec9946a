//go:build !linux

package main

// abortOnCrash is only for systemd and Kubernetes.
func abortOnCrash() {}
