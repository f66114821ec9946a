package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	sqlite3 "modernc.org/sqlite/lib"
)

// Reader reads a state folder, also while its Store is being written to.
type Reader struct {
	db      *sql.DB
	path    string
	copyDir string // holds the copy that db reads, if it needs one
}

// OpenReader opens dir without taking hold of it.
func OpenReader(dir string) (*Reader, error) {
	r := &Reader{path: filepath.Join(dir, fileName)}
	info, err := os.Stat(r.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s holds no jobs: it has no %s; name the state folder with --state", dir, fileName)
	case err == nil && info.Size() == 0:
		return nil, r.explain(errEmpty)
	}
	err = r.open(r.path, readerOptions(dir))
	if code := primaryCode(err); code == sqlite3.SQLITE_READONLY || code == sqlite3.SQLITE_CANTOPEN {
		err = r.openCopy()
	}
	if err != nil {
		return nil, errors.Join(r.explain(err), os.RemoveAll(r.copyDir))
	}
	return r, nil
}

func (r *Reader) open(path string, options url.Values) (err error) {
	if r.db, err = connect(path, options); err != nil {
		return err
	}
	found, err := version(context.Background(), r.db)
	if err == nil && found == 0 {
		err = errEmpty
	}
	if err != nil {
		_ = r.db.Close()
	}
	return err
}

// openCopy reads a store whose writer was killed within a commit, which SQLite
// must first undo. That is done to a copy: the folder may be read-only, and
// where locks do not cross nodes a commit under way looks just the same.
func (r *Reader) openCopy() (err error) {
	if r.copyDir, err = os.MkdirTemp("", "atoll-store-"); err != nil {
		return err
	}
	path := filepath.Join(r.copyDir, fileName)
	for _, suffix := range []string{rollbackSuffix, logSuffix, ""} {
		if err := copyFile(path+suffix, r.path+suffix); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return r.open(path, url.Values{"mode": {"rw"}})
}

func copyFile(to, from string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	target, err := os.Create(to)
	if err != nil {
		return err
	}
	_, err = io.Copy(target, source)
	return errors.Join(err, target.Close())
}

// readerOptions allows for an archived folder, where SQLite cannot make the
// files that it needs to share a store, and none is there to share it with.
func readerOptions(dir string) url.Values {
	options := url.Values{"mode": {"ro"}}
	if lock, err := os.OpenFile(filepath.Join(dir, flockName), os.O_WRONLY, 0); err == nil {
		_ = lock.Close()
	} else if sidecars, _ := os.ReadDir(dir); !errors.Is(err, fs.ErrNotExist) && !slices.ContainsFunc(sidecars, isSidecar) {
		options.Set("immutable", "1")
	}
	return options
}

func isSidecar(file fs.DirEntry) bool { return strings.HasPrefix(file.Name(), fileName+"-") }

// Close releases the file.
func (r *Reader) Close() error { return errors.Join(r.db.Close(), os.RemoveAll(r.copyDir)) }
