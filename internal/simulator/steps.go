package simulator

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/simulator/protocol"
)

// Commands returns the Steps, or else the Command if there is one.
func (c *Config) Commands() [][]string {
	if len(c.Command) > 0 {
		return [][]string{c.Command}
	}
	return c.Steps
}

// checkSteps refuses steps where a protocol must talk to a single program.
func (c *Config) checkSteps(way *protocol.Protocol) error {
	const field = "objective.steps"
	empty := slices.IndexFunc(c.Steps, func(words []string) bool { return len(words) == 0 || words[0] == "" })
	switch {
	case len(c.Steps) == 0:
		return nil
	case len(c.Command) > 0:
		return protocol.Invalid(field, "steps does not go with command: make the command one of the steps")
	case !way.FreeForm:
		return protocol.Invalid(field, "steps does not go with %v, which talks to one program", way)
	case empty >= 0:
		return protocol.Invalid(fmt.Sprintf("%s[%d]", field, empty), "step %d needs a program to run", empty+1)
	}
	return nil
}

// stepError is what went wrong in one of several steps.
type stepError struct {
	step string
	err  error
}

func (e *stepError) Error() string { return e.step + ": " + e.err.Error() }
func (e *stepError) Unwrap() error { return e.err }

// inStep makes an error name the step that the run has reached, if it has several.
func (r *run) inStep(err error) error {
	if err == nil || len(r.steps) < 2 {
		return err
	}
	return &stepError{fmt.Sprintf("step %d (%s)", r.step+1, filepath.Base(r.name)), err}
}

// showSteps lists the steps, with their placeholders filled in.
func (r *run) showSteps() Text {
	shown := Text{Name: fmt.Sprintf("the steps, of which the command is number %d", r.step+1)}
	for i, words := range r.steps {
		shown.Content += strings.Join(words, " ") + "\n"
		shown.Lines = append(shown.Lines, i+1)
	}
	return shown
}

// runSteps runs each step until one fails. It gives read their standard outputs as one text.
func (r *run) runSteps(ctx context.Context, read func(io.Reader)) error {
	if len(r.steps) == 1 {
		return r.runStep(ctx, read)
	}
	joined, sink := io.Pipe()
	done := make(chan struct{})
	go func() {
		defer close(done)
		read(joined)
		_, _ = io.Copy(io.Discard, joined)
	}()
	defer func() {
		_ = sink.Close()
		<-done
	}()
	for i := range r.steps {
		err := r.launcher.prepareStep(r, i)
		if err == nil {
			err = r.runStep(ctx, func(stdout io.Reader) { appendLines(sink, stdout) })
		}
		if err != nil {
			return r.inStep(err)
		}
	}
	return nil
}

// appendLines decodes one step's output, whose encoding may not be the next one's, and ends its last line.
func appendLines(sink io.Writer, stdout io.Reader) {
	last := lastByte('\n')
	_, _ = io.Copy(io.MultiWriter(sink, &last), text.NewReader(stdout))
	if last != '\n' {
		_, _ = io.WriteString(sink, "\n")
	}
}

// lastByte remembers the end of what is written to it.
type lastByte byte

func (b *lastByte) Write(p []byte) (int, error) {
	if len(p) > 0 {
		*b = lastByte(p[len(p)-1])
	}
	return len(p), nil
}
