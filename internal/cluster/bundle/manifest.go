// Package bundle packs, keeps and carries the files of a sent job, each by its hash.
// files.proto specifies the protocol.
package bundle

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"regexp"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"google.golang.org/protobuf/proto"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// The limits of one bundle.
const (
	MaxEntries       = 20_000 // files and folders
	MaxBytes         = 10_000_000_000
	maxManifestBytes = 8 << 20
)

// The faults of what was received.
var (
	ErrInvalid  = errors.New("the job's files cannot be used")
	ErrMismatch = errors.New("the content does not match its hash")
)

var isHash = regexp.MustCompile(`^[0-9a-f]{64}$`).MatchString

// Manifest is a valid list of a bundle's files.
type Manifest struct {
	*atollv1.Manifest
	// Hash is that of Encoded, and names the bundle.
	Hash    string
	Encoded []byte
}

// Decode checks a manifest, wherever it comes from.
func Decode(encoded []byte) (*Manifest, error) {
	sum := sha256.Sum256(encoded)
	m := &Manifest{Manifest: &atollv1.Manifest{}, Hash: hex.EncodeToString(sum[:]), Encoded: encoded}
	err := proto.Unmarshal(encoded, m.Manifest)
	if err == nil {
		err = m.check()
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	return m, nil
}

// decodeBundle is Decode for the manifest of a known bundle.
func decodeBundle(bundle string, encoded []byte) (*Manifest, error) {
	if sum := sha256.Sum256(encoded); hex.EncodeToString(sum[:]) != bundle {
		return nil, fmt.Errorf("the list of the job's files: %w", ErrMismatch)
	}
	return Decode(encoded)
}

func (m *Manifest) check() error {
	paths := slices.Clone(m.Folders)
	for _, file := range m.Files {
		if !isHash(file.Hash) || file.Size < 0 || file.Size > MaxBytes {
			return fmt.Errorf("%q has no valid hash and size", file.Path)
		}
		paths = append(paths, file.Path)
	}
	if err := CheckLimits(len(paths), Size(m.Files)); err != nil {
		return err
	}
	if len(m.Encoded) > maxManifestBytes {
		return fmt.Errorf("their list takes more than %s", humanize.IBytes(maxManifestBytes))
	}
	if !slices.Contains(paths[len(m.Folders):], m.JobFile) {
		return fmt.Errorf("the job file %q is not among them", m.JobFile)
	}
	slices.Sort(paths)
	for i, path := range paths {
		switch {
		case !fs.ValidPath(path) || path == "." || strings.ContainsAny(path, "\\\x00"):
			return fmt.Errorf("%q is not a plain path within the job's folder", path)
		case i > 0 && path == paths[i-1]:
			return fmt.Errorf("%q is listed twice", path)
		}
	}
	return nil
}

// CheckLimits says so if a bundle would be too large.
func CheckLimits(entries int, bytes int64) error {
	const remedy = "; put large inputs on the workers, and give the program their full paths"
	switch {
	case entries > MaxEntries:
		return fmt.Errorf("a job may send at most %s files and folders"+remedy, humanize.Comma(MaxEntries))
	case bytes > MaxBytes:
		return fmt.Errorf("a job may send at most %s"+remedy, humanize.Bytes(MaxBytes))
	}
	return nil
}

// Size returns the bytes of files in all.
func Size(files []*atollv1.SentFile) (bytes int64) {
	for _, file := range files {
		bytes += file.Size
	}
	return bytes
}

// At returns the files at positions, which may come from the wire.
func (m *Manifest) At(positions []int32) (files []*atollv1.SentFile, err error) {
	for _, i := range positions {
		if i < 0 || int(i) >= len(m.Files) {
			return nil, fmt.Errorf("%w: there is no file %d among %d", ErrInvalid, i, len(m.Files))
		}
		files = append(files, m.Files[i])
	}
	return files, nil
}

// Edited returns the paths whose contents differ between two bundles, leaving aside the job files.
// A file that only one has is no edit: a program's old outputs may lie among them.
func (m *Manifest) Edited(next *Manifest) (paths []string) {
	was := map[string]string{}
	for _, file := range m.Files {
		was[file.Path] = file.Hash
	}
	for _, file := range next.Files {
		if hash, known := was[file.Path]; known && hash != file.Hash && file.Path != next.JobFile {
			paths = append(paths, file.Path)
		}
	}
	return paths
}

// Copy copies a file's content, and fails with ErrMismatch if that is not what its hash says.
// It reads no further than the file's size.
func Copy(to io.Writer, content io.Reader, file *atollv1.SentFile) error {
	sum := sha256.New()
	n, err := io.Copy(io.MultiWriter(to, sum), io.LimitReader(content, file.Size))
	if err == nil && (n != file.Size || hex.EncodeToString(sum.Sum(nil)) != file.Hash) {
		return fmt.Errorf("%s: %w", file.Path, ErrMismatch)
	}
	return err
}
