package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// A state folder has two locks: flock, which is all that the first release
// knows, and fcntl, which crosses the nodes of more file systems. Each has its
// own file, since NFS and SMB make one kind out of the other.
const (
	flockName = "lock"
	fcntlName = "lock.fcntl"
	// lockPatience outlasts a look by InUse, and the exit of a process that was just killed.
	lockPatience = time.Second
)

type folderLock struct {
	flock *flock.Flock
	fcntl *os.File
}

func takeLock(dir string) (*folderLock, error) {
	for deadline := time.Now().Add(lockPatience); ; time.Sleep(lockPatience / 50) {
		lock := &folderLock{flock: flock.New(filepath.Join(dir, flockName))}
		free, err := lock.flock.TryLock()
		if free {
			if lock.fcntl, err = os.OpenFile(filepath.Join(dir, fcntlName), os.O_RDWR|os.O_CREATE, ownerOnly); err == nil {
				free, err = tryFcntl(lock.fcntl, true)
			}
		}
		if free && err == nil {
			return lock, nil
		}
		_ = lock.release()
		if err != nil {
			return nil, fmt.Errorf("state folder %s cannot be locked; it must be writable, on a file system with locks: %w", dir, err)
		}
		if time.Now().After(deadline) {
			return nil, fmt.Errorf("state folder %s is in use by another atoll process; stop that one, or choose another with --state", dir)
		}
	}
}

func (l *folderLock) release() error { return errors.Join(l.fcntl.Close(), l.flock.Unlock()) }

// InUse reports whether a process holds the folder now.
func (r *Reader) InUse() bool {
	dir := filepath.Dir(r.path)
	lock := flock.New(filepath.Join(dir, flockName), flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	if free, err := lock.TryRLock(); !free && err == nil {
		return true
	}
	f, err := os.Open(filepath.Join(dir, fcntlName))
	if err != nil {
		return false
	}
	defer f.Close()
	free, err := tryFcntl(f, false)
	return !free && err == nil
}
