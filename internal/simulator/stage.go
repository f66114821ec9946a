package simulator

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/atoll-opt/atoll/internal/simulator/process"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
	"github.com/atoll-opt/atoll/worker"
)

// WriteTemplates writes the templates, filled in for one point, below dir. It returns their paths.
func (c *Config) WriteTemplates(dir string, variables []*atollv1.Variable, x []float64) ([]string, error) {
	p, err := c.compile()
	if err != nil {
		return nil, err
	}
	if x, err = c.Point(variables, x); err != nil {
		return nil, err
	}
	var paths []string
	for _, d := range p.folder.decks {
		path := filepath.Join(dir, d.name)
		if p.folder.isOriginal(path) {
			return nil, fmt.Errorf("%s is a template or a file of the job itself: choose another folder", path)
		}
		paths = append(paths, path)
	}
	return paths, p.folder.decks.write(dir, worker.Point{X: x})
}

// stage fills a new folder with the files and the templates.
func (f *folder) stage(ctx context.Context, dir string, p worker.Point, n *notebook) error {
	for _, c := range f.copies {
		path := filepath.Join(dir, c.name)
		copyErr := c.copyTo(ctx, path)
		if err := f.verify(c, path, copyErr, n); blameless(err) {
			return err
		} else if err != nil {
			return fmt.Errorf("cannot copy %s: %w", c.name, process.WithoutPath(err))
		}
	}
	return f.decks.write(dir, p)
}

// verify checks that a file's copy is still what the job began with. copyErr is the error, if any, in making it.
func (f *folder) verify(c copied, path string, copyErr error, n *notebook) error {
	const small = 64 << 10 // bytes that cost less to hash than an edit that keeps the size and the time
	now, err := os.Stat(c.source)
	switch {
	case errors.Is(err, fs.ErrNotExist) && c.hash == nil && f.project.given():
		return nil
	case errors.Is(err, fs.ErrNotExist) && !c.info.IsDir():
		return &worker.Refusal{Cause: c.name + " was removed while the job ran"}
	case copyErr != nil || c.hash == nil:
		return copyErr
	case err == nil && now.Size() > small && now.Size() == c.info.Size() && now.ModTime().Equal(c.info.ModTime()):
		return nil
	}
	hash, err := hashFile(c.name, path)
	switch {
	case err != nil || hash.Hash == c.hash.Hash:
		return err
	case c.hash.Binary:
		n.note("the binary file %s changed while the job ran", c.name)
		return nil
	}
	return &worker.Refusal{Cause: c.name + " was edited while the job ran: put it back, or begin a new job"}
}

func (c copied) copyTo(ctx context.Context, path string) error {
	if c.info.IsDir() {
		return os.MkdirAll(path, 0o777)
	}
	source, err := os.Open(c.source)
	if err != nil {
		return err
	}
	defer source.Close()
	if err := writeFile(ctx, path, c.info.Mode().Perm(), source); err != nil {
		return err
	}
	return os.Chtimes(path, c.info.ModTime(), c.info.ModTime()) // or make would rebuild
}

func writeFile(ctx context.Context, path string, mode os.FileMode, content io.Reader) error {
	const step = 32 << 20 // bytes between looks at ctx
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, mode)
	if err != nil {
		return err
	}
	for err == nil {
		if err = ctx.Err(); err == nil {
			_, err = io.CopyN(file, content, step)
		}
	}
	switch {
	case !errors.Is(err, io.EOF):
		_ = file.Close()
		return err
	case mode&0o111 != 0:
		return process.CloseProgram(file)
	}
	return file.Close()
}
