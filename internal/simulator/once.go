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
	"strconv"
	"sync"

	"github.com/atoll-opt/atoll/internal/simulator/output"
	"github.com/atoll-opt/atoll/worker"
)

const nomadInput = "nomad.input"

// once evaluates a point with a process of its own, as all protocols but stream do.
func (e *evaluator) once(ctx context.Context, p worker.Point, values []float64) error {
	r, err := e.newRun(ctx, p.X)
	if err == nil {
		r.Env = append(r.Env,
			"ATOLL_EVALUATION="+strconv.FormatInt(p.Evaluation, 10), "ATOLL_SEED="+shortSeed(p.Seed))
		switch e.Protocol {
		case Dakota:
			err = e.dakota(ctx, r, p, values)
		case Nomad:
			err = e.nomad(ctx, r, p, values)
		default:
			err = e.plain(ctx, r, values)
		}
	}
	if err == nil {
		err = e.undefined(values)
	}
	return e.conclude(r, p.Evaluation, values, err)
}

// executeAndRead puts the program's own failure before any in reading what it printed.
func (e *evaluator) executeAndRead(ctx context.Context, r *run, read func(io.Reader) error) error {
	var unreadable error
	if err := e.execute(ctx, r, func(stdout io.Reader) { unreadable = read(stdout) }); err != nil {
		return err
	}
	return unreadable
}

func (e *evaluator) nomad(ctx context.Context, r *run, p worker.Point, values []float64) error {
	path := filepath.Join(r.Dir, nomadInput)
	if err := os.WriteFile(path, e.valuesLine(p.X), 0o666); err != nil {
		return fmt.Errorf("cannot write %s: %w", nomadInput, withoutPath(err))
	}
	r.Args = append(r.Args, path)
	return e.executeAndRead(ctx, r, func(stdout io.Reader) error { return output.Nomad(stdout, values, e.responses) })
}

func (e *evaluator) plain(ctx context.Context, r *run, values []float64) error {
	if e.readers == nil {
		return e.executeAndRead(ctx, r, func(stdout io.Reader) error { return output.LastLine(stdout, values) })
	}
	faults := make([]error, len(values))
	r.pairings = make([]*output.Pairing, len(values))
	reader := func(i int) func(io.Reader) error {
		return func(source io.Reader) error {
			result, err := e.readers[i].Read(source)
			values[i], r.pairings[i] = result.Value, result.Pairing
			for _, note := range result.Notes {
				e.note("%s: %s", cmp.Or(e.outputs[i].File, standardOutput), note)
			}
			return err
		}
	}
	var printed []func(io.Reader)
	for i, o := range e.outputs {
		if o.File == "" {
			printed = append(printed, func(source io.Reader) { faults[i] = within(standardOutput, reader(i)(source)) })
		}
	}
	if err := e.execute(ctx, r, func(stdout io.Reader) { fanOut(stdout, printed) }); err != nil {
		return err
	}
	for i, o := range e.outputs {
		if o.File != "" {
			faults[i] = readResult(ctx, r.Dir, o.File, reader(i))
		}
		if faults[i] != nil {
			return fmt.Errorf("output %q: %w", e.names[i], faults[i])
		}
	}
	return nil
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
