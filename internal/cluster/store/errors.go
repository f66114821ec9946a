package store

import (
	"context"
	"errors"
	"fmt"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// ErrNoJob is wrapped by the error for an id or name that the store lacks.
var ErrNoJob = errors.New("no job")

var errDamaged = errors.New("the file is damaged")

func (r *Reader) explain(err error) error { return explain(r.path, err) }

// explain names the file and, where there is one, the remedy.
func explain(path string, err error) error {
	if err == nil || errors.Is(err, context.Canceled) {
		return err
	}
	if failure, ok := errors.AsType[*sqlite.Error](err); ok {
		switch failure.Code() & 0xff { // the low byte is the primary code
		case sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR:
			return fmt.Errorf("%s: the disk is full or failing: %w; what was stored is kept, so make room and resume", path, err)
		case sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB:
			err = fmt.Errorf("%w: %w", errDamaged, err)
		}
	}
	if errors.Is(err, errDamaged) {
		return fmt.Errorf("%s: %w; it is left as it is: restore a copy, or save what `atoll export --state` can still read", path, err)
	}
	return fmt.Errorf("%s: %w", path, err)
}
