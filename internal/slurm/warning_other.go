//go:build !unix

package slurm

import "os"

// Slurm has no nodes of this kind.
func notifyOfWarning(chan<- os.Signal) {}
