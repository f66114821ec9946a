package store

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
)

const selectLastRow = "SELECT coalesce(max(seq), 0) FROM journal"

var errTakenOver = errors.New("another coordinator has taken it over, or it was overwritten, so this one stops. " +
	"If two ran at once, their file system does not share locks: use one that does, or give each its own --state")

// ownership is how a Store knows that it still writes to the state folder's
// file, and that no one else does. A lock cannot tell it either.
type ownership struct {
	token string
	extent
	// path is absolute. db and log are the files there when last seen; log is nil without WAL.
	path    string
	db, log fs.FileInfo
}

// extent is how far the store went after its owner's last change.
type extent struct {
	// lastRow gives away a coordinator of the first release, which writes no token.
	lastRow int64
	// bytes is what the file may shrink to after a deletion, whenever the log is folded into it.
	bytes int64
}

func (e *extent) measure(ctx context.Context, tx *sql.Tx) error {
	return tx.QueryRowContext(ctx, "SELECT ("+selectLastRow+"), page_count * page_size FROM pragma_page_count, pragma_page_size").
		Scan(&e.lastRow, &e.bytes)
}

// claim makes any earlier owner's next commit fail. The token means nothing once
// its process has gone, so its table is outside the schema's versions.
func claim(ctx context.Context, db *sql.DB, path string) (o ownership, err error) {
	o.token = rand.Text()
	if o.path, err = absolute(path); err != nil {
		return o, err
	}
	err = transact(ctx, db, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, `CREATE TABLE IF NOT EXISTS owner (token TEXT NOT NULL);
			DELETE FROM owner; INSERT INTO owner VALUES (?)`, o.token)
		return errors.Join(err, o.measure(ctx, tx))
	})
	if err != nil {
		return o, err
	}
	// The token must be read from the file itself, or the log would hide that file's overwriting.
	if _, err := db.ExecContext(ctx, "PRAGMA wal_checkpoint(PASSIVE)"); err != nil {
		return o, err
	}
	o.log, _ = os.Stat(o.path + logSuffix)
	o.db, err = os.Stat(o.path)
	return o, err
}

// checkFiles notices what SQLite does not: it goes on writing to a file that has lost its name.
func (o *ownership) checkFiles() error {
	db, err := stillThere(o.path, o.db)
	if err == nil && db.Size() < min(o.db.Size(), o.bytes) {
		err = errors.New("it was emptied or cut short")
	}
	if err == nil && o.log != nil {
		if _, err = stillThere(o.path+logSuffix, o.log); err != nil {
			err = fmt.Errorf("%s: %w", fileName+logSuffix, err)
		}
	}
	if err != nil {
		return fmt.Errorf("%w while in use, so no more results can be stored; put it back and resume, or start anew", err)
	}
	o.db = db
	return nil
}

func stillThere(path string, was fs.FileInfo) (fs.FileInfo, error) {
	now, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, errors.New("it was deleted or moved")
	case err == nil && !os.SameFile(was, now):
		return nil, errors.New("it was replaced")
	}
	return now, err
}

// checkToken holds for all of tx, which keeps other writers out.
func (o *ownership) checkToken(ctx context.Context, tx *sql.Tx) error {
	if _, err := tx.ExecContext(ctx, "PRAGMA shrink_memory"); err != nil { // forget cached pages
		return err
	}
	var ours bool
	err := tx.QueryRowContext(ctx, "SELECT EXISTS (SELECT 1 FROM owner WHERE token = ?) AND ("+selectLastRow+") = ?",
		o.token, o.lastRow).Scan(&ours)
	if err == nil && !ours {
		return errTakenOver
	}
	return err
}
