package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

const (
	lockName = "lock"
	// lockPatience outlasts a look by InUse, and the exit of a process that was just killed.
	lockPatience = time.Second
)

func takeLock(dir string) (*flock.Flock, error) {
	ctx, cancel := context.WithTimeout(context.Background(), lockPatience)
	defer cancel()
	lock := flock.New(filepath.Join(dir, lockName))
	switch _, err := lock.TryLockContext(ctx, lockPatience/50); {
	case errors.Is(err, context.DeadlineExceeded):
		return nil, fmt.Errorf("state folder %s is in use by another atoll process; stop that one, or choose another with --state", dir)
	case err != nil:
		return nil, fmt.Errorf("state folder %s cannot be locked; it must be writable, on a file system with locks: %w", dir, err)
	}
	return lock, nil
}

// InUse reports whether a process holds the folder now.
func (r *Reader) InUse() bool {
	lock := flock.New(filepath.Join(filepath.Dir(r.path), lockName), flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	free, err := lock.TryRLock()
	return !free && err == nil
}
