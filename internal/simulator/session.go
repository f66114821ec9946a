package simulator

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/atoll-opt/atoll/internal/simulator/output"
	"github.com/atoll-opt/atoll/internal/simulator/process"
	"github.com/atoll-opt/atoll/internal/text"
)

// exitTime is how long a stream program has to exit by itself once its input or output has ended.
const exitTime = 500 * time.Millisecond

// session is one process of a stream program.
type session struct {
	*run
	input   *os.File
	lines   chan string // closed at the end of its output
	cancel  context.CancelFunc
	exited  chan struct{}
	exit    error // valid once exited is closed
	answers int
	discard func() // removes its folder
}

// newSession starts a process. The session is not nil, even with an error.
func (e *evaluator) newSession(ctx context.Context) (*session, error) {
	r, err := e.newRun(ctx, nil)
	s := &session{run: r, lines: make(chan string, 2), exited: make(chan struct{})}
	s.discard = func() { e.dispose(r, 0, nil, context.Canceled) }
	life, cancel := context.WithCancel(context.Background())
	s.cancel = cancel
	if err == nil {
		r.Stdin, s.input, err = os.Pipe()
	}
	if err != nil {
		close(s.exited)
		return s, err
	}
	go func() {
		defer close(s.exited)
		s.exit = e.execute(life, r, func(stdout io.Reader) { s.scan(life, stdout) })
		_ = s.input.SetWriteDeadline(time.Now()) // in case a daemon holds the other end
	}()
	return s, nil
}

// scan passes on the lines that are not blank.
func (s *session) scan(life context.Context, stdout io.Reader) {
	defer close(s.lines)
	scanner := bufio.NewScanner(stdout)
	scanner.Buffer(nil, output.MaxLine)
	for scanner.Scan() {
		if line := asciiLine(scanner.Bytes()); line != "" && !s.pass(life, line) {
			return
		}
	}
	if scanner.Err() != nil {
		s.pass(life, "(a line of over 1 MiB)")
	}
}

func (s *session) pass(life context.Context, line string) bool {
	select {
	case s.lines <- line:
		return true
	case <-life.Done():
		return false
	}
}

// asciiLine reads numbers in UTF-16 too, without waiting for the other half of a line end.
func asciiLine(line []byte) string {
	if bytes.IndexByte(line, 0) >= 0 {
		line = bytes.Trim(bytes.ReplaceAll(line, []byte{0}, nil), "\xff\xfe")
	}
	return text.Trim(string(line))
}

// exchange writes a line, and returns the one that answers it.
func (s *session) exchange(question []byte) (string, error) {
	used := s.answers > 0
	if used && len(s.lines) > 0 {
		return "", &strayError{line: <-s.lines, late: true}
	}
	_, err := s.input.Write(question)
	answer, answered := s.next()
	unread := process.Unread(s.input) >= len(question)
	switch {
	case answered && unread:
		return "", &strayError{line: answer, late: used}
	case answered:
		s.answers++
		return answer, nil
	case used && (err != nil || unread):
		return "", errUnasked
	}
	return "", s.death()
}

func (s *session) next() (line string, ok bool) {
	select {
	case line, ok = <-s.lines:
	case <-s.exited: // which leaves lines open if the program never started
		if len(s.lines) > 0 {
			line, ok = <-s.lines
		}
	}
	return line, ok
}

// settle returns an error if another line follows the answer at once, or with watch, soon.
func (s *session) settle(watch bool) error {
	if !watch && len(s.lines) == 0 {
		return nil
	}
	var line string
	select {
	case line = <-s.lines:
	case <-time.After(settleTime):
	}
	if line != "" {
		return &strayError{line: line}
	}
	return nil
}

// death says why the output ended.
func (s *session) death() error {
	select {
	case <-s.exited:
	case <-time.After(2 * exitTime):
		return errors.New("the program closed its output without answering")
	}
	if s.exit == nil {
		return errors.New("the program exited without answering")
	}
	return fmt.Errorf("no answer: %w", s.exit)
}

func (s *session) kill() {
	s.cancel()
	<-s.exited
	_ = s.input.Close()
}

// close lets the program finish as it would at the end of a file.
func (s *session) close() {
	_ = s.input.Close()
	select {
	case <-s.exited:
	case <-time.After(exitTime):
	}
	s.kill()
	s.discard()
}
