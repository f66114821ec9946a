//go:build unix

package worker

import (
	"os"
	"syscall"
)

// isOwnFolder reports whether path is a folder in which only this user can write.
func isOwnFolder(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.IsDir() && info.Mode()&0o022 == 0 && int(info.Sys().(*syscall.Stat_t).Uid) == os.Geteuid()
}
