package process

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/gofrs/flock"
)

// marker begins the environment variable by which a program's descendants are known.
const marker = "ATOLL_SCRATCH="

// The files of a root. The lock is held before the table exists, so a root with a table
// and a free lock has lost its worker.
const (
	lockName  = "lock"
	tableName = "groups"
)

// root is the one temporary folder of this process, and what guards it.
type root struct {
	dir     string
	lock    *flock.Flock
	groups  *groupTable
	null    *os.File
	janitor *janitor
	users   int // guarded by shared's lock
	folders atomic.Int64
}

var shared struct {
	sync.Mutex
	root *root
}

// Scratch makes folders and runs programs in them, for one job.
type Scratch struct {
	*root
	prefix string
}

// NewScratch returns a Scratch under the system's temporary folder.
func NewScratch() (*Scratch, error) {
	shared.Lock()
	defer shared.Unlock()
	if shared.root == nil {
		r := new(root)
		if err := r.open(); err != nil {
			_ = r.close()
			return nil, fmt.Errorf("cannot prepare a scratch folder (TMPDIR says where): %w", err)
		}
		shared.root = r
	}
	r := shared.root
	r.users++
	return &Scratch{r, filepath.Join(r.dir, r.nextName()+"-")}, nil
}

// NewFolder makes an empty folder, which the caller removes with Remove.
func (s *Scratch) NewFolder() (string, error) {
	dir := s.prefix + s.nextName()
	return dir, os.MkdirAll(dir, 0o700) // the root too, if a cleaner of /tmp took it
}

// Probe returns the error, if any, with which the scratch disk refuses a small file. Unlike
// the figure of free space, that covers quotas and inodes.
func (s *Scratch) Probe() error {
	path := s.prefix + s.nextName()
	defer os.Remove(path)
	return os.WriteFile(path, probe[:], 0o600)
}

// probe is too large for a file system to keep it in the file's inode.
var probe [8 << 10]byte

// MachineFault reports whether err says that the machine has run out of something, or has lost a disk.
func MachineFault(err error) bool {
	return slices.ContainsFunc(machineFaults, func(fault error) bool { return errors.Is(err, fault) })
}

// Close ends any process that is still in one of the folders. Every Run must have returned.
func (s *Scratch) Close() error {
	killEach(descendants(0, s.prefix))
	shared.Lock()
	defer shared.Unlock()
	if s.users--; s.users > 0 {
		return nil
	}
	shared.root = nil
	return s.close()
}

func (r *root) nextName() string { return strconv.FormatInt(r.folders.Add(1), 10) }

func (r *root) open() error {
	// Programs and /proc report the real path.
	parent, err := filepath.Abs(os.TempDir())
	if err == nil {
		parent, err = filepath.EvalSymlinks(parent)
	}
	if err != nil {
		return err
	}
	if r.dir, err = os.MkdirTemp(parent, rootPrefix()); err != nil {
		return err
	}
	r.lock = flock.New(filepath.Join(r.dir, lockName))
	if r.lock.Lock() == nil { // where locks do not work, nothing is swept
		sweep(parent, r.dir)
	}
	if r.groups, err = newGroupTable(filepath.Join(r.dir, tableName)); err != nil {
		return err
	}
	if r.null, err = os.Open(os.DevNull); err != nil {
		return err
	}
	r.janitor, err = startJanitor(r.dir)
	return err
}

func (r *root) close() error {
	if r.dir == "" {
		return nil
	}
	if r.groups != nil {
		_ = r.groups.file.Close()
	}
	_, _ = r.null.Close(), r.lock.Unlock()
	err := Remove(r.dir)
	if r.janitor != nil {
		r.janitor.dismiss()
	}
	return err
}

// rootPrefix differs between hosts, which may share a folder but not its locks.
func rootPrefix() string {
	host, _ := os.Hostname()
	return fmt.Sprintf("atoll-%08x-", crc32.ChecksumIEEE(fmt.Append(nil, host, os.Getuid())))
}

// sweep removes the roots of workers that died together with their janitors.
func sweep(parent, own string) {
	entries, _ := os.ReadDir(parent)
	prefix := rootPrefix()
	for _, entry := range entries {
		dir := filepath.Join(parent, entry.Name())
		if !entry.IsDir() || !strings.HasPrefix(entry.Name(), prefix) || dir == own {
			continue
		}
		if _, err := os.Lstat(filepath.Join(dir, tableName)); err != nil {
			continue
		}
		lock := flock.New(filepath.Join(dir, lockName), flock.SetFlag(os.O_RDWR))
		if free, _ := lock.TryLock(); free {
			_ = lock.Unlock()
			_ = Remove(dir)
		}
	}
}

// Remove removes a folder and all in it, even what a program has made read-only.
func Remove(dir string) error {
	if removeEmpty(dir) == nil {
		return nil
	}
	err := os.RemoveAll(dir)
	if err == nil || errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	_ = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() {
			_ = os.Chmod(path, 0o700)
		}
		return nil
	})
	return os.RemoveAll(dir)
}

// WithoutPath drops the scratch path from an error, since failures are grouped by their text.
func WithoutPath(err error) error {
	if fault, ok := errors.AsType[*os.PathError](err); ok {
		return fault.Err
	}
	return err
}
