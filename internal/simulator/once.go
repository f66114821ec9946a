package simulator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/atoll-opt/atoll/internal/parse/pest"
	"github.com/atoll-opt/atoll/internal/simulator/output"
	"github.com/atoll-opt/atoll/worker"
)

const nomadInput = "nomad.input"

// once evaluates a point with a process of its own.
func (e *evaluator) once(ctx context.Context, p worker.Point, own *reading) error {
	r, err := e.newRun(ctx, p)
	if err == nil {
		for name, value := range identifiers(p) {
			r.Env = append(r.Env, name+"="+value)
		}
		r.reading = own
		switch e.Protocol {
		case Dakota:
			err = e.dakota(ctx, r, p, own.line)
		case Nomad:
			err = e.nomad(ctx, r, p, own.line)
		default:
			err = e.plain(ctx, r, own)
		}
	}
	if err == nil {
		err = e.settle(own, p.X)
	}
	if r.rejection != nil && err == nil {
		e.suggestExitCodes(r.status)
	}
	return e.conclude(r, p.Evaluation, own.values, cmp.Or(r.rejection, err))
}

func (e *evaluator) nomad(ctx context.Context, r *run, p worker.Point, line []float64) error {
	path := filepath.Join(r.Dir, nomadInput)
	if err := os.WriteFile(path, e.valuesLine(p.X), 0o666); err != nil {
		return fmt.Errorf("cannot write %s: %w", nomadInput, withoutPath(err))
	}
	r.Args = append(r.Args, path)
	var unreadable error
	err := e.complete(ctx, r, func(stdout io.Reader) { unreadable = output.Nomad(stdout, line, e.responses) })
	return cmp.Or(err, unreadable)
}

func (e *evaluator) plain(ctx context.Context, r *run, own *reading) error {
	faults := make([]error, len(e.parts))
	reader := func(i int) func(io.Reader) error {
		return func(source io.Reader) (err error) {
			own.parts[i], err = e.parts[i].reader.Read(source)
			for _, note := range own.parts[i].Notes {
				e.note("%s: %s", cmp.Or(e.parts[i].File, standardOutput), note)
			}
			return err
		}
	}
	var printed []func(io.Reader)
	var unreadable error
	if len(own.line) > 0 {
		printed = append(printed, func(source io.Reader) { unreadable = output.LastLine(source, own.line) })
	}
	for i, o := range e.parts {
		if o.File == "" {
			printed = append(printed, func(source io.Reader) { faults[i] = within(standardOutput, reader(i)(source)) })
		}
	}
	if err := e.complete(ctx, r, func(stdout io.Reader) { fanOut(stdout, printed) }); err != nil {
		return err
	}
	for i, o := range e.parts {
		if o.File != "" {
			faults[i] = readResult(ctx, r.Dir, o.fileIn(r.Dir), reader(i))
		}
		if faults[i] != nil {
			return fmt.Errorf("output %q: %w", o.name, faults[i])
		}
	}
	return unreadable
}

// fileIn returns the name of o's file in an evaluation's folder.
func (o located) fileIn(dir string) string {
	if o.Instructions != "" {
		return pest.Find(dir, o.File)
	}
	return o.File
}

func within(place string, err error) error {
	if err != nil {
		return fmt.Errorf("%s: %w", place, err)
	}
	return nil
}

// fanOut gives all of source to each reader, without holding it.
func fanOut(source io.Reader, readers []func(io.Reader)) {
	if len(readers) == 1 {
		readers[0](source)
		return
	}
	var running sync.WaitGroup
	defer running.Wait()
	var sinks []io.Writer
	for _, read := range readers {
		r, w := io.Pipe()
		defer w.Close()
		sinks = append(sinks, lossy{w})
		running.Go(func() {
			defer r.Close()
			read(r)
		})
	}
	_, _ = io.Copy(io.MultiWriter(sinks...), source)
}

// readResult reads a file that the program should have written.
func readResult(ctx context.Context, dir, name string, read func(io.Reader) error) error {
	path := filepath.Join(dir, name)
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("the program wrote no file %s", name)
	case err == nil && !info.Mode().IsRegular(): // opening a named pipe would block
		return fmt.Errorf("%s is not a plain file", name)
	}
	file, err := os.Open(path)
	if err != nil {
		return within(name, withoutPath(err))
	}
	defer file.Close()
	defer context.AfterFunc(ctx, func() { _ = file.Close() })()
	if err = read(file); err != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	return within(name, withoutPath(err))
}
