package store

import (
	"math"
	"path/filepath"

	"golang.org/x/sys/windows"
)

// freeBytes returns the room on the disk that holds a file. A disk that does not tell has no limit.
func freeBytes(path string) int64 {
	var free uint64
	dir, err := windows.UTF16PtrFromString(filepath.Dir(path))
	if err == nil {
		err = windows.GetDiskFreeSpaceEx(dir, &free, nil, nil)
	}
	if err != nil {
		return math.MaxInt64
	}
	return int64(min(free, math.MaxInt64))
}
