//go:build !linux && !darwin && !freebsd && !windows

package store

import "math"

// freeBytes is not known here.
func freeBytes(string) int64 { return math.MaxInt64 }
