package bundle

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// StateFolder is the name of the Shelf in a state folder.
const StateFolder = "sent-files"

// Shelf is a folder of files and manifests, each named by its hash. A file appears whole or
// not at all, and is checked whenever it is read, so processes can share a Shelf without locks.
type Shelf string

// StateShelf returns the Shelf of a coordinator's state folder.
func StateShelf(stateDir string) Shelf { return Shelf(filepath.Join(stateDir, StateFolder)) }

func (s Shelf) path(hash string) string { return filepath.Join(string(s), hash) }

// Missing returns the positions of the files that s lacks, one for each content.
func (s Shelf) Missing(m *Manifest) (positions []int32) {
	seen := map[string]bool{}
	for i, file := range m.Files {
		if !seen[file.Hash] && !s.holds(file) {
			positions = append(positions, int32(i))
		}
		seen[file.Hash] = true
	}
	return positions
}

// Put stores a file, if its content matches its hash. If content breaks off, what came stays as a draft.
// All who store one file share its draft, as they write the same bytes at the same places.
func (s Shelf) Put(file *atollv1.SentFile, content io.Reader) error {
	if err := os.MkdirAll(string(s), 0o700); err != nil {
		return err
	}
	path := s.path(file.Hash)
	draft, err := os.OpenFile(path+draftSuffix, os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	if err = Copy(draft, content, file); err == nil {
		err = cmp.Or(draft.Truncate(file.Size), draft.Sync())
	}
	if err = cmp.Or(err, draft.Close()); err == nil {
		err = os.Rename(draft.Name(), path)
		if s.holds(file) { // another may have been quicker
			return nil
		}
	}
	if _, ofTheDisk := errors.AsType[*fs.PathError](err); ofTheDisk || errors.Is(err, ErrMismatch) {
		_ = os.Remove(draft.Name())
	}
	return err
}

func (s Shelf) holds(file *atollv1.SentFile) bool {
	info, err := os.Stat(s.path(file.Hash))
	return err == nil && info.Size() == file.Size
}

// PutManifest completes a bundle whose files are stored, and makes all their names durable.
func (s Shelf) PutManifest(m *Manifest) error {
	if err := s.Put(&atollv1.SentFile{Hash: m.Hash, Size: int64(len(m.Encoded))}, bytes.NewReader(m.Encoded)); err != nil {
		return err
	}
	dir, err := os.Open(string(s))
	if err != nil {
		return err
	}
	_ = dir.Sync() // some systems cannot
	return dir.Close()
}

// Manifest implements Source.
func (s Shelf) Manifest(_ context.Context, bundle string) (*Manifest, error) {
	if !isHash(bundle) {
		return nil, fmt.Errorf("%w: %q is not a hash", ErrInvalid, bundle)
	}
	encoded, err := os.ReadFile(s.path(bundle))
	if err != nil {
		return nil, err
	}
	return decodeBundle(bundle, encoded)
}

// Each implements Source. It removes a file that take finds damaged, so that it can be stored anew.
func (s Shelf) Each(_ context.Context, m *Manifest, positions []int32, take Taker) error {
	files, err := m.At(positions)
	for i := 0; i < len(files) && err == nil; i++ {
		path := s.path(files[i].Hash)
		if err = ReadFile(path, files[i], take); errors.Is(err, ErrMismatch) {
			_ = os.Remove(path)
		}
	}
	return err
}

// ReadFile gives take a file whose content lies at path.
func ReadFile(path string, file *atollv1.SentFile, take Taker) error {
	content, err := os.Open(path)
	if err != nil {
		return err
	}
	defer content.Close()
	return take(file, content)
}

// Touch marks a file as just used, for Trim.
func (s Shelf) Touch(file *atollv1.SentFile) {
	_ = os.Chtimes(s.path(file.Hash), time.Time{}, time.Now())
}

// Sweep removes what is not needed, unless it is younger than spare. It returns the bytes that it freed, and those that it spared.
func (s Shelf) Sweep(needed func(hash string) bool, spare time.Duration) (freed, spared int64, err error) {
	for _, info := range s.list() {
		hash, suffix, _ := strings.Cut(info.Name(), ".")
		if needed(hash) && (suffix == "" || "."+suffix == draftSuffix) { // earlier releases left drafts under other names
			continue
		}
		if spare > 0 && time.Since(info.ModTime()) < spare {
			spared += info.Size()
			continue
		}
		if err := os.Remove(s.path(info.Name())); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return freed, spared, err
		}
		freed += info.Size()
	}
	return freed, spared, nil
}

// Trim removes the files that were used longest ago, until the rest take at most so many bytes.
func (s Shelf) Trim(bytes int64) {
	const block = 4 << 10 // what the smallest file takes
	files := s.list()
	slices.SortFunc(files, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	for _, info := range files {
		if bytes -= max(info.Size(), block); bytes < 0 {
			_ = os.Remove(s.path(info.Name()))
		}
	}
}

// list leaves out whatever else a user keeps in the folder.
func (s Shelf) list() (files []fs.FileInfo) {
	entries, _ := os.ReadDir(string(s))
	for _, entry := range entries {
		hash, _, _ := strings.Cut(entry.Name(), ".")
		if info, err := entry.Info(); err == nil && isHash(hash) && info.Mode().IsRegular() {
			files = append(files, info)
		}
	}
	return files
}
