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
	"slices"
	"strings"
	"syscall"

	"github.com/atoll-opt/atoll/internal/simulator/output"
	"github.com/atoll-opt/atoll/internal/simulator/process"
	"github.com/atoll-opt/atoll/internal/simulator/protocol"
	"github.com/atoll-opt/atoll/worker"
)

// stderrBytes is how much of standard error a failure keeps.
const stderrBytes = 4 << 10

// The logs in a kept folder.
const (
	stdoutLog = "atoll.stdout"
	stderrLog = "atoll.stderr"
)

// run is a folder, and the process or the steps that work in it. It is the protocol.Process that a driver gets.
type run struct {
	launcher *launcher
	steps    [][]string // the arguments of each
	signs    signs

	// These are of the step that it has reached.
	step   int
	cmd    process.Command
	name   string // the program as the command gives it
	origin string
	stderr output.Tail
	stdout output.Tail // undecoded
	status int         // its exit status, or -1 if a signal ended it

	// rejection is the error for its status, if a trial has put that off.
	rejection error
	conn      protocol.Conn // nil unless a driver has taken it over
	reading   *reading      // of the evaluation that it was started for
}

func (r *run) Command() *process.Command { return &r.cmd }

func (r *run) Run(ctx context.Context, read func(io.Reader)) error {
	if err := r.runSteps(ctx, read); err != nil {
		return err
	}
	if required, _, _ := r.signs.seen(); r.launcher.success.require != nil && !required {
		return errors.New("no line of standard output or error matches require")
	}
	return nil
}

// runStep goes on in a trial past a last status that is not accepted, to see whether the results can be read all the same.
func (r *run) runStep(ctx context.Context, read func(io.Reader)) error {
	l := r.launcher
	err := r.execute(ctx, read)
	switch _, failure, postponement := r.signs.seen(); {
	case errors.Is(ctx.Err(), context.Canceled) && err != nil:
		return err
	case postponement != nil:
		return postponement
	case failure != nil:
		return failure
	case err != nil && (ctx.Err() != nil || !l.trial || l.protocol.LongLived || r.status <= 0 || r.step < len(r.steps)-1):
		return err
	}
	r.rejection = r.inStep(err)
	return nil
}

// postponement returns a *worker.Unavailable if retry_on covers a run that has ended with err.
func (r *run) postponement(err error) error {
	_, _, cause := r.signs.seen()
	status := 0
	if exception, raised := errors.AsType[*protocol.Exception](err); raised {
		status = exception.Status
	} else if err != nil {
		status = r.status
	}
	if cause == nil && slices.Contains(r.launcher.success.retryCodes, status) {
		cause = fmt.Errorf("exit status %d, which is in retry_on", status)
	}
	if cause == nil || blameless(err) {
		return nil
	}
	return &worker.Unavailable{Cause: r.inStep(cause).Error()}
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
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	watch := watch{l.success, &r.signs, stop}
	stdout := func(source io.Reader) {
		read(io.TeeReader(source, &r.stdout))
		_, _ = io.CopyBuffer(&r.stdout, source, make([]byte, stderrBytes))
	}
	if !l.protocol.PrivateOutput {
		stdout = watch.around(stdout)
	}
	r.cmd.Stdout, r.cmd.Stderr = r.logged(stdoutLog, stdout), r.logged(stderrLog, watch.around(r.stderr.Fill))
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
	c.Dir = filepath.Join(c.Dir, l.folder.work)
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
	mode := os.O_TRUNC
	if r.step > 0 {
		mode = os.O_APPEND
	}
	return func(source io.Reader) {
		if file, err := os.OpenFile(filepath.Join(r.cmd.Dir, name), os.O_WRONLY|os.O_CREATE|mode, 0o666); err == nil {
			defer file.Close()
			source = io.TeeReader(source, process.Lossy{Writer: file})
		}
		read(source)
		_, _ = io.Copy(io.Discard, source)
	}
}
