//go:build !unix

package worker

import "os"

// isOwnFolder reports whether path is a folder. Here each user has a temporary folder of their own.
func isOwnFolder(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.IsDir()
}
