package simulator

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/atoll-opt/atoll/internal/simulator/process"
	"github.com/atoll-opt/atoll/internal/simulator/python"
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
	for _, d := range p.decks {
		path := filepath.Join(dir, d.name)
		if p.isOriginal(path) {
			return nil, fmt.Errorf("%s is a template or a file of the job itself: choose another folder", path)
		}
		paths = append(paths, path)
	}
	return paths, p.writeDecks(dir, worker.Point{X: x})
}

// Point returns the vector of a job that has these variables, in the order of c's own.
func (c *Config) Point(variables []*atollv1.Variable, x []float64) ([]float64, error) {
	m, err := (&plan{Config: *c}).mapProblem(variables, c.Problem)
	if err != nil {
		return nil, err
	}
	return m.point(x)
}

func (p *plan) isOriginal(path string) bool {
	target, err := os.Stat(path)
	return err == nil && (slices.ContainsFunc(p.decks, func(d deck) bool { return os.SameFile(d.info, target) }) ||
		slices.ContainsFunc(p.copies, func(c copied) bool { return os.SameFile(c.info, target) }))
}

// stage fills a new folder with the files and the templates.
func (e *evaluator) stage(ctx context.Context, dir string, p worker.Point) error {
	for _, c := range e.copies {
		path := filepath.Join(dir, c.name)
		if err := e.verify(c, path, c.copyTo(ctx, path)); blameless(err) {
			return err
		} else if err != nil {
			return fmt.Errorf("cannot copy %s: %w", c.name, withoutPath(err))
		}
	}
	if e.Protocol == function {
		if err := python.WriteCaller(dir); err != nil {
			return within(python.Caller, withoutPath(err))
		}
	}
	return e.writeDecks(dir, p)
}

func (p *plan) writeDecks(dir string, point worker.Point) error {
	for _, d := range p.decks {
		filled, err := d.Fill(point.X, point.Slot)
		for _, name := range []string{d.name, d.twin} {
			if err == nil && name != "" {
				err = writeFile(context.Background(), filepath.Join(dir, name), d.info.Mode().Perm()|0o600, bytes.NewReader(filled))
			}
		}
		if err == nil && d.original != "" {
			err = writeFile(context.Background(), filepath.Join(dir, d.original), d.info.Mode().Perm()|0o600, bytes.NewReader(d.data))
		}
		if err != nil {
			return fmt.Errorf("%s: %w", d.name, withoutPath(err))
		}
	}
	return nil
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

// withoutPath drops the scratch path from an error, since failures are grouped by their text.
func withoutPath(err error) error {
	if fault, ok := errors.AsType[*os.PathError](err); ok {
		return fault.Err
	}
	return err
}
