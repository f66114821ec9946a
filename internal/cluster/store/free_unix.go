//go:build linux || darwin || freebsd

package store

import (
	"math"

	"golang.org/x/sys/unix"
)

// freeBytes returns the room on the disk that holds a file. A disk that does not tell has no limit.
func freeBytes(path string) int64 {
	var info unix.Statfs_t
	if err := unix.Statfs(path, &info); err != nil || info.Blocks == 0 {
		return math.MaxInt64
	}
	return int64(min(float64(info.Bavail)*float64(info.Bsize), 1<<62))
}
