// Package store keeps jobs and their journals in SQLite, in a state folder.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"syscall"

	_ "modernc.org/sqlite" // the "sqlite" driver
)

const (
	fileName = "atoll.db"
	// SQLite's side files: the write-ahead log, its index, and the rollback journal.
	logSuffix, indexSuffix, rollbackSuffix = "-wal", "-shm", "-journal"
	// draftSuffix marks a store that is being made, or that could not be.
	draftSuffix = ".new"

	ownerOnly = 0o600
	// A file up to this size is checked whole before it is written to. Damage
	// in a larger one is found when that part is read.
	checkedBytes = 64 << 20
)

// Store is a state folder, held by one process, which alone writes to it.
type Store struct {
	*Reader
	// Recreated says that the folder had been used before, but its file was gone.
	Recreated bool

	writer *sql.DB
	lock   *folderLock

	mu    sync.Mutex // held while writing
	owner ownership
	row   []byte
}

// Open takes hold of dir, which it creates or upgrades as needed.
func Open(dir string) (*Store, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("state folder: %w", err)
	}
	path := filepath.Join(dir, fileName)
	s := &Store{Recreated: missing(path) && missing(path+draftSuffix) && !missing(filepath.Join(dir, flockName))}
	var err error
	if s.lock, err = takeLock(dir); err != nil {
		return nil, err
	}
	if err = provide(path); err == nil {
		s.writer, err = openWriter(path)
	}
	if err != nil {
		return nil, errors.Join(explain(path, err), s.lock.release())
	}
	if s.owner, err = claim(context.Background(), s.writer, path); err != nil {
		err = explain(path, err)
	} else {
		s.Reader, err = OpenReader(dir)
	}
	if err != nil {
		return nil, errors.Join(err, s.writer.Close(), s.lock.release())
	}
	return s, nil
}

// Close lets go of the state folder.
func (s *Store) Close() error {
	// The writer goes last, so that it can fold the write-ahead log into the file.
	return errors.Join(s.Reader.Close(), s.explain(s.writer.Close()), s.lock.release())
}

// Exists reports whether dir is a state folder.
func Exists(dir string) bool { return !missing(filepath.Join(dir, fileName)) }

func missing(path string) bool {
	_, err := os.Stat(path)
	return errors.Is(err, fs.ErrNotExist)
}

func hasContent(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Size() > 0
}

// provide sees that there is a store at path, which only its owner can read.
func provide(path string) error {
	if missing(path) {
		return create(path)
	}
	if !hasContent(path) { // SQLite would delete the log of an empty file
		return errEmpty
	}
	// New side files take the mode of the main one.
	for _, suffix := range []string{"", logSuffix, indexSuffix, rollbackSuffix} {
		if info, err := os.Stat(path + suffix); err == nil {
			_ = os.Chmod(path+suffix, info.Mode()&ownerOnly) // some file systems have no modes
		}
	}
	return nil
}

// create gives a store its name only once it is whole, so that an empty one always means a loss.
func create(path string) error {
	for _, side := range []string{path + logSuffix, path + rollbackSuffix} {
		if hasContent(side) {
			return fmt.Errorf("it was deleted or moved, but %s is still there; put it back, or delete that too to start anew", side)
		}
	}
	draft := path + draftSuffix
	if err := os.WriteFile(draft, nil, ownerOnly); err != nil {
		return err
	}
	db, err := openWriter(draft)
	if err != nil {
		return err
	}
	// Leaving WAL folds the log into the file. Close would too, but keeps quiet if the disk is full.
	_, err = db.Exec("PRAGMA journal_mode = DELETE")
	if err = errors.Join(err, db.Close()); err != nil {
		return err
	}
	return os.Rename(draft, path)
}

func openWriter(path string) (*sql.DB, error) {
	db, err := connect(path, url.Values{"_pragma": {"synchronous(FULL)"}, "_txlock": {"immediate"}})
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1)
	if err := prepare(context.Background(), db, path); err != nil {
		_ = db.Close()
		return nil, err
	}
	return db, nil
}

// prepare readies db for writing. It changes nothing in a file that it refuses.
func prepare(ctx context.Context, db *sql.DB, path string) error {
	from, err := version(ctx, db)
	if err != nil {
		return err
	}
	if from == 0 && filepath.Base(path) == fileName {
		return errEmpty
	}
	if info, err := os.Stat(path); err == nil && info.Size() <= checkedBytes {
		var verdict string
		if err := db.QueryRowContext(ctx, "PRAGMA quick_check(1)").Scan(&verdict); err != nil {
			return err
		}
		if verdict != "ok" {
			return fmt.Errorf("%w: %s", errDamaged, strings.Join(strings.Fields(verdict), " "))
		}
	}
	// WAL needs memory shared between its users, which machines on a network lack.
	mode := "WAL"
	if onNetwork(filepath.Dir(path)) {
		mode = "TRUNCATE"
	}
	settings := "PRAGMA journal_mode = " + mode
	if from == 0 {
		settings = "PRAGMA page_size = 16384; " + allowShrinking + "; " + settings
	}
	if _, err := db.ExecContext(ctx, settings); err != nil {
		return err
	}
	return migrate(ctx, db, from)
}

// absolute is filepath.Abs for a working folder that was entered by a link, where .. does not lead back.
func absolute(path string) (string, error) {
	if filepath.IsAbs(path) || runtime.GOOS == "windows" {
		return filepath.Abs(path)
	}
	dir, err := syscall.Getwd() // os.Getwd believes $PWD
	return filepath.Join(dir, path), err
}

func connect(path string, options url.Values) (*sql.DB, error) {
	path, err := absolute(path)
	if err != nil {
		return nil, err
	}
	options.Add("_pragma", "busy_timeout(30000)")
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: options.Encode()}
	return sql.Open("sqlite", address.String())
}
