package simulator

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/atoll-opt/atoll/internal/parse/pest"
	"github.com/atoll-opt/atoll/internal/simulator/output"
	"github.com/atoll-opt/atoll/internal/simulator/process"
	"github.com/atoll-opt/atoll/worker"
)

// stderrBytes is how much of standard error a failure keeps.
const stderrBytes = 4 << 10

// What messages call a program's outputs.
const (
	standardOutput = "standard output"
	standardError  = "standard error"
)

// The logs in a kept folder.
const (
	stdoutLog = "atoll.stdout"
	stderrLog = "atoll.stderr"
)

// run is one process and its folder.
type run struct {
	process.Command
	name    string // the program as the command gives it
	origin  string
	stderr  output.Tail
	stdout  output.Tail // undecoded
	logging bool
	status  int      // its exit status, or -1 if a signal ended it
	signs   [2]signs // of standard output and error
	// rejection is the error for its status, if a trial has put that off.
	rejection error
	reading   *reading // if it is the process of one evaluation
}

// newRun makes a folder and a command for a point. The run is not nil, even with an error.
func (e *evaluator) newRun(ctx context.Context, p worker.Point) (*run, error) {
	r := &run{stderr: output.Tail{Limit: stderrBytes}, stdout: output.Tail{Limit: stderrBytes}, logging: e.Keep != KeepNone || e.watch != nil}
	r.Grace = e.plan.Grace
	dir, err := e.scratch.NewFolder()
	if err != nil {
		return r, &worker.Unavailable{Cause: fmt.Sprintf("cannot make a scratch folder: %v", withoutPath(err))}
	}
	r.Dir = dir
	for _, argument := range e.arguments {
		filled, err := argument.Fill(p.X, p.Slot)
		if err != nil {
			return r, fmt.Errorf("command: %w", err)
		}
		r.Args = append(r.Args, string(filled))
	}
	r.Args = append(r.Args, e.callerArguments...)
	if r.Env, err = e.environmentAt(p); err != nil {
		return r, err
	}
	if err := e.stage(ctx, dir, p); err != nil {
		return r, err
	}
	return r, e.locate(r)
}

func (e *evaluator) locate(r *run) error {
	r.name = r.Args[0]
	known, ok := e.programs.Load(r.name)
	if !ok {
		found, err := e.findProgram(r.name)
		if err != nil {
			return err
		}
		known, _ = e.programs.LoadOrStore(r.name, found)
	}
	found := known.(program)
	if r.Path, r.origin = found.path, found.origin; r.origin == inFolder {
		r.Path = filepath.Join(r.Dir, r.Path)
	}
	if r.origin != onPath {
		r.Args[0] = r.Path // by which a program finds its own files
	}
	return nil
}

// execute runs the program to its end, giving its standard output to read.
func (e *evaluator) execute(ctx context.Context, r *run, read func(io.Reader)) error {
	if err := ctx.Err(); err != nil {
		_ = r.Stdin.Close()
		return err
	}
	r.Stderr = r.logged(stderrLog, e.watched(&r.signs[1], r.stderr.Fill))
	r.Stdout = r.logged(stdoutLog, e.watched(&r.signs[0], func(source io.Reader) {
		read(io.TeeReader(source, &r.stdout))
		_, _ = io.CopyBuffer(&r.stdout, source, make([]byte, stderrBytes))
	}))
	err := e.launch(ctx, r.Command)
	if errors.Is(err, syscall.ENOEXEC) && (e.Protocol == Dakota || e.Protocol == Nomad || e.Project != nil && !pest.IsBatchFile(r.Path)) {
		if _, isText := firstLine(r.Path); isText { // those tools take such a driver for a shell script
			script := r.Command
			script.Path, script.Args = "/bin/sh", append([]string{"sh", r.Path}, r.Args[1:]...)
			err = e.launch(ctx, script)
		}
	}
	if _, unstarted := errors.AsType[*process.StartError](err); unstarted {
		return explainStart(r.name, r.Path, err)
	}
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		if r.status = exit.ExitCode(); e.accepts(r.status) {
			err = ctx.Err()
		}
	} else if err == nil && !e.accepts(0) {
		return errors.New("exit status 0, which is not in exit_codes")
	}
	if err != nil && ctx.Err() == nil {
		return e.explainExit(r, err)
	}
	return err
}

// launch runs a command with Stdin as its input.
func (e *evaluator) launch(ctx context.Context, c process.Command) (err error) {
	if e.Stdin != "" {
		if c.Stdin, err = os.Open(filepath.Join(c.Dir, e.Stdin)); err != nil {
			return within(e.Stdin, withoutPath(err))
		}
	}
	return e.scratch.Run(ctx, c)
}

// lastWords returns the end of standard error or, if that is blank, of standard output.
func (r *run) lastWords() string {
	const heading = "(" + standardOutput + ")\n"
	if stderr := r.stderr.String(); strings.TrimSpace(stderr) != "" {
		return stderr
	}
	stdout := output.Tail{Limit: stderrBytes - len(heading)}
	if stdout.Fill(bytes.NewReader(r.stdout.Bytes())); strings.TrimSpace(stdout.String()) == "" {
		return ""
	}
	return heading + stdout.String()
}

// explainExit adds a trap to an exit status, if standard error points to one.
func (e *evaluator) explainExit(r *run, err error) error {
	stderr := r.stderr.String()
	for _, name := range e.unstaged(r.Args[1:]) {
		if strings.Contains(stderr, filepath.Base(name)) {
			return fmt.Errorf("%w; %s is beside the job file, but not in files", err, name)
		}
	}
	if line, _ := firstLine(r.Path); strings.HasPrefix(line, "#!") && strings.HasSuffix(line, "\r") {
		return fmt.Errorf("%w from %s; %s", err, r.name, windowsScript)
	}
	return err
}

// logged returns read, made to copy all of an output to a file if the folder may be kept.
func (r *run) logged(name string, read func(io.Reader)) func(io.Reader) {
	if !r.logging {
		return read
	}
	return func(source io.Reader) {
		if file, err := os.Create(filepath.Join(r.Dir, name)); err == nil {
			defer file.Close()
			source = io.TeeReader(source, lossy{file})
		}
		read(source)
		_, _ = io.Copy(io.Discard, source)
	}
}

// lossy hides a full disk from the reader of the results.
type lossy struct{ io.Writer }

func (l lossy) Write(p []byte) (int, error) {
	_, _ = l.Writer.Write(p)
	return len(p), nil
}
