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

var (
	errDamaged = errors.New("the file is damaged")
	errEmpty   = errors.New("it is empty, so any jobs that it held are gone; restore a copy, or delete it to start anew")
)

func (r *Reader) explain(err error) error { return explain(r.path, err) }

// explain names the file and, where there is one, the remedy.
func explain(path string, err error) error {
	if err == nil || errors.Is(err, context.Canceled) {
		return err
	}
	switch primaryCode(err) {
	case sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR:
		return fmt.Errorf("%s: the disk is full or failing: %w; what was stored is kept, so make room and resume", path, err)
	case sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB:
		err = fmt.Errorf("%w: %w", errDamaged, err)
	case sqlite3.SQLITE_READONLY:
		err = fmt.Errorf("%w; if its coordinator was killed just now, try again", err)
	}
	if errors.Is(err, errDamaged) {
		return fmt.Errorf("%s: %w; it is left as it is: restore a copy, or save what `atoll export --state` can still read", path, err)
	}
	return fmt.Errorf("%s: %w", path, err)
}

// primaryCode returns SQLite's code for err without its detail, or 0.
func primaryCode(err error) int {
	if failure, ok := errors.AsType[*sqlite.Error](err); ok {
		return failure.Code() & 0xff
	}
	return 0
}
