package sentjob

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/atoll-opt/atoll/internal/cluster/bundle"
	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/internal/simulator/process"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// errFetch marks a failure of the source, which may pass.
var errFetch = errors.New("cannot fetch the job's files")

func fetchError(err error) error {
	if s, remote := status.FromError(err); remote && s.Code() != codes.Canceled {
		err = errors.New(s.Message())
	}
	return fmt.Errorf("%w: %w", errFetch, err)
}

// Copy is a sent job in a scratch folder of its own, which is removed even if this process is killed.
// Its files are not links to a cache, so a program that changes them spoils no other job.
type Copy struct {
	*jobfile.File
	manifest *bundle.Manifest
	dir      string
	scratch  *process.Scratch
	lost     error // guarded by the lock of losses
}

// Unpack fetches a bundle, and loads its job file. The caller closes the Copy.
func Unpack(ctx context.Context, from bundle.Source, hash string) (_ *Copy, err error) {
	c := &Copy{}
	if c.manifest, err = from.Manifest(ctx, hash); err != nil {
		return nil, fetchError(err)
	}
	if c.scratch, err = process.NewScratch(); err != nil {
		return nil, err
	}
	if c.dir, err = c.scratch.NewFolder(); err == nil {
		err = cmp.Or(fill(ctx, c.dir, from, c.manifest, everyFile(c.manifest), nil), c.standIn())
	}
	if errors.Is(err, fs.ErrNotExist) && !errors.Is(err, errFetch) {
		err = fmt.Errorf("%w: %w", errLost, process.WithoutPath(err))
	}
	if err == nil {
		if c.File, err = jobfile.LoadObjective(filepath.Join(c.dir, c.manifest.JobFile)); err != nil {
			err = cmp.Or(c.check(true), errors.New(c.relative(err.Error())))
		} else {
			err = c.checkTemplates()
		}
	}
	if err != nil {
		return nil, errors.Join(err, c.Close())
	}
	c.Path = c.manifest.JobFile
	return c, nil
}

func everyFile(m *bundle.Manifest) []int32 {
	all := make([]int32, len(m.Files))
	for i := range all {
		all[i] = int32(i)
	}
	return all
}

// fill writes the files of m at positions to dir: with m's folders and under their own names, or else as those of renamed.
// It writes through an os.Root, so that nothing lands outside the folder whatever this system makes of a path.
func fill(ctx context.Context, dir string, from bundle.Source, m *bundle.Manifest, positions []int32, renamed []*atollv1.SentFile) error {
	if len(positions) == 0 {
		return nil
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	for i := 0; i < len(m.Folders) && renamed == nil; i++ {
		if err := root.MkdirAll(m.Folders[i], 0o777); err != nil {
			return err
		}
	}
	err = from.Each(ctx, m, positions, func(file *atollv1.SentFile, content io.Reader) error {
		if len(renamed) > 0 {
			file, renamed = renamed[0], renamed[1:]
		}
		return write(root, file, content)
	})
	if _, ours := errors.AsType[*os.PathError](err); err != nil && !ours {
		return fetchError(err)
	}
	return err
}

// write leaves nothing behind if it fails, so that it can be tried again.
func write(root *os.Root, file *atollv1.SentFile, content io.Reader) error {
	mode, finish := os.FileMode(0o666), (*os.File).Close
	if file.Executable {
		mode, finish = 0o777, process.CloseProgram
	}
	if err := root.MkdirAll(filepath.Dir(file.Path), 0o777); err != nil {
		return err
	}
	out, err := root.OpenFile(file.Path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode) // two names may differ only in case
	if err != nil {
		return err
	}
	if err := cmp.Or(bundle.Copy(out, content, file), finish(out)); err != nil {
		_ = root.Remove(file.Path)
		return err
	}
	return root.Chtimes(file.Path, time.Time{}, time.UnixMicro(file.ModifiedMicros))
}

// relative drops the scratch folder from the paths in a message, as it differs between workers.
func (c *Copy) relative(message string) string {
	return strings.ReplaceAll(message, c.dir+string(filepath.Separator), "")
}

// Close removes the folder.
func (c *Copy) Close() error { return errors.Join(process.Remove(c.dir), c.scratch.Close()) }
