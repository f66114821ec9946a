// Package session exchanges lines with a process that serves many evaluations.
package session

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/simulator/output"
	"github.com/atoll-opt/atoll/internal/simulator/process"
	"github.com/atoll-opt/atoll/internal/simulator/protocol"
)

// exitTime is how long a program has to exit by itself once its input or output has ended.
const exitTime = 500 * time.Millisecond

// Session is one running process.
type Session struct {
	mark    string
	input   *os.File
	lines   chan []string // closed at the end of its output
	cancel  context.CancelFunc
	exited  chan struct{}
	exit    error  // valid once exited is closed
	unended string // what followed the last line end; likewise
	answers int
}

// Start runs a process whose answers have so many numbers. Lines that do not begin with mark are passed over.
func Start(p protocol.Process, mark string, numbers int) (s *Session, err error) {
	s = &Session{mark: mark, lines: make(chan []string, 2), exited: make(chan struct{})}
	if p.Command().Stdin, s.input, err = os.Pipe(); err != nil {
		return nil, err
	}
	life, cancel := context.WithCancel(context.Background())
	s.cancel = cancel
	go func() {
		defer close(s.exited)
		s.exit = p.Run(life, func(stdout io.Reader) { s.scan(life, stdout, output.LongestLine(numbers)) })
		_ = s.input.SetWriteDeadline(time.Now()) // in case a daemon holds the other end
	}()
	return s, nil
}

// scan passes on the lines that are not blank, and together those that arrive together.
func (s *Session) scan(life context.Context, stdout io.Reader, longest int) {
	defer close(s.lines)
	scanner := bufio.NewScanner(stdout)
	scanner.Buffer(nil, longest)
	scanner.Split(s.wholeLines)
	for scanner.Scan() {
		var lines []string
		for line := range bytes.Lines(scanner.Bytes()) {
			if line := asciiLine(line); line != "" && strings.HasPrefix(line, s.mark) {
				lines = append(lines, line)
			}
		}
		if len(lines) > 0 && !s.pass(life, lines) {
			return
		}
	}
	if scanner.Err() != nil {
		s.pass(life, []string{fmt.Sprintf("(a line of over %d MiB)", longest>>20)})
	}
}

// wholeLines splits after the last line end.
func (s *Session) wholeLines(data []byte, atEOF bool) (int, []byte, error) {
	if end := bytes.LastIndexByte(data, '\n') + 1; end > 0 {
		return end, data[:end], nil
	}
	if atEOF && s.mark == "" {
		s.unended = asciiLine(data)
	}
	return 0, nil, nil
}

func (s *Session) pass(life context.Context, lines []string) bool {
	select {
	case s.lines <- lines:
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

// Exchange writes a line, and returns the next lines that arrive.
func (s *Session) Exchange(ctx context.Context, question []byte) ([]string, error) {
	used := s.answers > 0
	if s.Pending() {
		return nil, &StrayError{Line: (<-s.lines)[0], Late: used}
	}
	unwatch := context.AfterFunc(ctx, s.cancel)
	_, unwritten := s.input.Write(question)
	lines, err := s.next()
	if !unwatch() {
		return nil, ctx.Err()
	}
	unread := process.Unread(s.input) >= len(question)
	switch {
	case err != nil && used && (unwritten != nil || unread):
		return nil, protocol.ErrUnasked
	case err != nil:
		return nil, err
	case unread:
		return nil, &StrayError{Line: lines[0], Late: used}
	}
	s.answers++
	return lines, nil
}

// Answers counts the exchanges that have succeeded.
func (s *Session) Answers() int { return s.answers }

// Pending reports whether lines have arrived that nobody has taken.
func (s *Session) Pending() bool { return len(s.lines) > 0 }

// More returns the next lines, if they arrive within a time.
func (s *Session) More(within time.Duration) []string {
	select {
	case lines := <-s.lines:
		return lines
	case <-time.After(within):
		return nil
	}
}

// AnswersLast reports whether the process answers a question after which its input ends.
func (s *Session) AnswersLast(ctx context.Context, question []byte) bool {
	defer context.AfterFunc(ctx, s.cancel)()
	_, _ = s.input.Write(question)
	_ = s.input.Close()
	_, err := s.next()
	return err == nil
}

// next returns the next lines, or why there are none.
func (s *Session) next() ([]string, error) {
	select {
	case lines, open := <-s.lines:
		if open {
			return lines, nil
		}
	case <-s.exited: // which leaves lines open if the program never started
		if s.Pending() {
			return <-s.lines, nil
		}
	}
	select {
	case <-s.exited:
	case <-time.After(3 * exitTime):
		return nil, errors.New("the program closed its output without answering")
	}
	line := s.unended
	s.unended = ""
	switch {
	case s.exit != nil: // then an unended line may be half of a number
		return nil, fmt.Errorf("no answer: %w", s.exit)
	case line == "":
		return nil, errors.New("the program exited without answering")
	}
	return []string{line}, nil
}

// Kill ends the process.
func (s *Session) Kill() {
	s.cancel()
	<-s.exited
	_ = s.input.Close()
}

// Close lets the program finish as it would at the end of a file.
func (s *Session) Close() {
	_ = s.input.Close()
	select {
	case <-s.exited:
	case <-time.After(exitTime):
	}
	s.Kill()
}

// StrayError is a line too many. A Late one came after its evaluation had ended.
type StrayError struct {
	Line string
	Late bool
}

func (s *StrayError) Error() string {
	return fmt.Sprintf("the program printed more than its answer, in %s: it must print one line for each that it reads, "+
		"and its logs to standard error", text.Quote(s.Line))
}
