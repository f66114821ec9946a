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

	"github.com/atoll-opt/atoll/internal/simulator/output"
	"github.com/atoll-opt/atoll/internal/simulator/process"
	"github.com/atoll-opt/atoll/internal/simulator/protocol"
)

// stderrBytes is how much of standard error a failure keeps.
const stderrBytes = 4 << 10

// The logs in a kept folder.
const (
	stdoutLog = "atoll.stdout"
	stderrLog = "atoll.stderr"
)

// run is one process and its folder. It is the protocol.Process that a driver gets.
type run struct {
	launcher *launcher
	cmd      process.Command
	name     string // the program as the command gives it
	origin   string
	stderr   output.Tail
	stdout   output.Tail // undecoded
	status   int         // its exit status, or -1 if a signal ended it
	signs    [2]signs    // of standard output and error
	// rejection is the error for its status, if a trial has put that off.
	rejection error
	conn      protocol.Conn // nil unless a driver has taken it over
	reading   *reading      // of the evaluation that it was started for
}

func (r *run) Command() *process.Command { return &r.cmd }

// Run goes on in a trial past a status that is not accepted, to see whether the results can be read all the same.
func (r *run) Run(ctx context.Context, read func(io.Reader)) error {
	l := r.launcher
	err := r.execute(ctx, read)
	switch out, errs := r.signs[0], r.signs[1]; {
	case err != nil && ctx.Err() != nil:
		return err
	case out.failure != nil:
		return out.failure
	case errs.failure != nil:
		return errs.failure
	case err != nil && (!l.trial || l.protocol.LongLived || r.status <= 0):
		return err
	case l.success.require != nil && !out.required && !errs.required:
		r.rejection = err
		return errors.New("no line of standard output or error matches require")
	}
	r.rejection = err
	return nil
}

func (r *run) Tolerated() int {
	if len(r.launcher.success.codes) > 0 || r.rejection != nil {
		return 0
	}
	return r.status
}

// execute runs the program to its end, giving its standard output to read.
func (r *run) execute(ctx context.Context, read func(io.Reader)) error {
	l := r.launcher
	if err := ctx.Err(); err != nil {
		_ = r.cmd.Stdin.Close()
		return err
	}
	r.cmd.Stderr = r.logged(stderrLog, l.success.watched(&r.signs[1], r.stderr.Fill))
	r.cmd.Stdout = r.logged(stdoutLog, l.success.watched(&r.signs[0], func(source io.Reader) {
		read(io.TeeReader(source, &r.stdout))
		_, _ = io.CopyBuffer(&r.stdout, source, make([]byte, stderrBytes))
	}))
	err := l.launch(ctx, r.cmd)
	if errors.Is(err, syscall.ENOEXEC) && (l.protocol.ShellScripts || l.folder.project.usesShell(r.cmd.Path)) {
		if _, isText := firstLine(r.cmd.Path); isText {
			script := r.cmd
			script.Path, script.Args = "/bin/sh", append([]string{"sh", r.cmd.Path}, r.cmd.Args[1:]...)
			err = l.launch(ctx, script)
		}
	}
	if _, unstarted := errors.AsType[*process.StartError](err); unstarted {
		return explainStart(r.name, r.cmd.Path, err)
	}
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		r.status = exit.ExitCode()
		if l.success.accepts(r.status) {
			err = ctx.Err()
		}
	} else if err == nil && !l.success.accepts(0) {
		return errors.New("exit status 0, which is not in exit_codes")
	}
	if err != nil && ctx.Err() == nil {
		return r.Explain(err)
	}
	return err
}

// launch runs a command with Stdin as its input.
func (l *launcher) launch(ctx context.Context, c process.Command) (err error) {
	if l.Stdin != "" {
		if c.Stdin, err = os.Open(filepath.Join(c.Dir, l.Stdin)); err != nil {
			return output.Within(l.Stdin, process.WithoutPath(err))
		}
	}
	return l.scratch.Run(ctx, c)
}

// lastWords returns the end of standard error or, if that is blank, of standard output.
func (r *run) lastWords() string {
	const heading = "(" + process.StandardOutput + ")\n"
	if stderr := r.stderr.String(); strings.TrimSpace(stderr) != "" {
		return stderr
	}
	stdout := output.Tail{Limit: stderrBytes - len(heading)}
	if stdout.Fill(bytes.NewReader(r.stdout.Bytes())); strings.TrimSpace(stdout.String()) == "" {
		return ""
	}
	return heading + stdout.String()
}

// Explain adds a trap to an exit status, if standard error points to one.
func (r *run) Explain(err error) error {
	stderr := r.stderr.String()
	for _, name := range r.launcher.folder.unstaged(r.cmd.Args[1:]) {
		if strings.Contains(stderr, filepath.Base(name)) {
			return fmt.Errorf("%w; %s is beside the job file, but not in files", err, name)
		}
	}
	if line, _ := firstLine(r.cmd.Path); strings.HasPrefix(line, "#!") && strings.HasSuffix(line, "\r") {
		return fmt.Errorf("%w from %s; %s", err, r.name, windowsScript)
	}
	return err
}

// logged returns read, made to copy all of an output to a file if the folder may be kept.
func (r *run) logged(name string, read func(io.Reader)) func(io.Reader) {
	if r.launcher.Keep == KeepNone && !r.launcher.trial {
		return read
	}
	return func(source io.Reader) {
		if file, err := os.Create(filepath.Join(r.cmd.Dir, name)); err == nil {
			defer file.Close()
			source = io.TeeReader(source, process.Lossy{Writer: file})
		}
		read(source)
		_, _ = io.Copy(io.Discard, source)
	}
}
