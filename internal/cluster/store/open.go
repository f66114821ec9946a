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
	"slices"
	"strings"

	"github.com/gofrs/flock"
	_ "modernc.org/sqlite" // the "sqlite" driver
)

const (
	fileName = "atoll.db"
	// A file up to this size is checked whole before it is written to. Damage
	// in a larger one is found when that part is read.
	checkedBytes = 64 << 20
)

// Store is a state folder, held by one process, which alone writes to it.
type Store struct {
	*Reader
	writer *sql.DB
	lock   *flock.Flock
	row    []byte // reused by Commit, which the one connection serializes
}

// Open takes hold of dir, which it creates or upgrades as needed.
func Open(dir string) (*Store, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("state folder: %w", err)
	}
	lock, err := takeLock(dir)
	if err != nil {
		return nil, err
	}
	s := &Store{lock: lock}
	if s.writer, err = openWriter(dir); err != nil {
		return nil, errors.Join(explain(filepath.Join(dir, fileName), err), s.lock.Unlock())
	}
	if s.Reader, err = OpenReader(dir); err != nil {
		return nil, errors.Join(err, s.writer.Close(), s.lock.Unlock())
	}
	return s, nil
}

// Close lets go of the state folder.
func (s *Store) Close() error {
	// The writer goes last, so that it can fold the write-ahead log into the file.
	return errors.Join(s.Reader.Close(), s.explain(s.writer.Close()), s.lock.Unlock())
}

func openWriter(dir string) (*sql.DB, error) {
	db, err := connect(filepath.Join(dir, fileName), url.Values{"_pragma": {"synchronous(FULL)"}, "_txlock": {"immediate"}})
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1)
	if err := prepare(context.Background(), db, dir); err != nil {
		_ = db.Close()
		return nil, err
	}
	return db, nil
}

// prepare readies db for writing. It changes nothing in a file that it refuses.
func prepare(ctx context.Context, db *sql.DB, dir string) error {
	from, err := version(ctx, db)
	if err != nil {
		return err
	}
	if info, err := os.Stat(filepath.Join(dir, fileName)); err == nil && info.Size() <= checkedBytes {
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
	if onNetwork(dir) {
		mode = "TRUNCATE"
	}
	if _, err := db.ExecContext(ctx, "PRAGMA page_size = 16384; PRAGMA journal_mode = "+mode); err != nil {
		return err
	}
	return migrate(ctx, db, from)
}

// Reader reads a state folder, also while its Store is being written to.
type Reader struct {
	db   *sql.DB
	path string
}

// OpenReader opens dir without taking hold of it.
func OpenReader(dir string) (*Reader, error) {
	r := &Reader{path: filepath.Join(dir, fileName)}
	if _, err := os.Stat(r.path); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s holds no jobs: it has no %s; name the state folder with --state", dir, fileName)
	}
	var err error
	if r.db, err = connect(r.path, readerOptions(dir)); err != nil {
		return nil, r.explain(err)
	}
	found, err := version(context.Background(), r.db)
	if err == nil && found == 0 {
		err = errors.New("it is empty")
	}
	if err != nil {
		_ = r.db.Close()
		return nil, r.explain(err)
	}
	return r, nil
}

// readerOptions allows for an archived folder, where SQLite cannot make the
// files that it needs to share a store, and none is there to share it with.
func readerOptions(dir string) url.Values {
	options := url.Values{"mode": {"ro"}}
	if lock, err := os.OpenFile(filepath.Join(dir, lockName), os.O_WRONLY, 0); err == nil {
		_ = lock.Close()
	} else if sidecars, _ := os.ReadDir(dir); !errors.Is(err, fs.ErrNotExist) && !slices.ContainsFunc(sidecars, isSidecar) {
		options.Set("immutable", "1")
	}
	return options
}

func isSidecar(file fs.DirEntry) bool { return strings.HasPrefix(file.Name(), fileName+"-") }

// Close releases the file.
func (r *Reader) Close() error { return r.db.Close() }

func connect(path string, options url.Values) (*sql.DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	options.Add("_pragma", "busy_timeout(30000)")
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: options.Encode()}
	return sql.Open("sqlite", address.String())
}
