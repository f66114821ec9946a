package simulator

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
	"github.com/atoll-opt/atoll/internal/simulator/python"
	"github.com/atoll-opt/atoll/worker"
)

// Nothing ties an answer to its candidate but their order, so a line too many would shift
// every later result. A process is therefore watched for a while after its first answers.
const (
	settleAnswers  = 2
	shortestSettle = 30 * time.Millisecond
	longestSettle  = 500 * time.Millisecond
)

// exitTime is how long a stream program has to exit by itself once its input or output has ended.
const exitTime = 500 * time.Millisecond

// session is one process of a stream program, or of Python.
type session struct {
	*run
	slot    int
	mark    string // begins each line that is an answer
	input   *os.File
	lines   chan []string // closed at the end of its output
	cancel  context.CancelFunc
	exited  chan struct{}
	exit    error  // valid once exited is closed
	unended string // what followed the last line end; likewise
	answers int
	settle  time.Duration
	discard func() // removes its folder
}

// newSession starts a process. The session is not nil, even with an error.
func (e *evaluator) newSession(ctx context.Context, slot int) (*session, error) {
	r, err := e.newRun(ctx, worker.Point{Slot: slot})
	s := &session{run: r, slot: slot, lines: make(chan []string, 2), exited: make(chan struct{})}
	if e.Protocol == function {
		s.mark = python.Mark
	}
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
		s.exit = e.execute(life, r, func(stdout io.Reader) { s.scan(life, stdout, output.LongestLine(e.lineWidth())) })
		_ = s.input.SetWriteDeadline(time.Now()) // in case a daemon holds the other end
	}()
	return s, nil
}

// scan passes on the lines that are not blank, and together those that arrive together.
func (s *session) scan(life context.Context, stdout io.Reader, longest int) {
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
func (s *session) wholeLines(data []byte, atEOF bool) (int, []byte, error) {
	if end := bytes.LastIndexByte(data, '\n') + 1; end > 0 {
		return end, data[:end], nil
	}
	if atEOF && s.mark == "" {
		s.unended = asciiLine(data)
	}
	return 0, nil, nil
}

func (s *session) pass(life context.Context, lines []string) bool {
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

// exchange writes a line, and returns the next lines that arrive.
func (s *session) exchange(ctx context.Context, question []byte) ([]string, error) {
	used := s.answers > 0
	if len(s.lines) > 0 {
		return nil, &strayError{line: (<-s.lines)[0], late: used}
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
		return nil, errUnasked
	case err != nil:
		return nil, err
	case unread:
		return nil, &strayError{line: lines[0], late: used}
	}
	s.answers++
	return lines, nil
}

// sole returns the line that answers a question, unless another follows it. With wary, it always
// waits for a second one.
func (s *session) sole(ctx context.Context, question []byte, wary bool) (string, error) {
	asked := time.Now()
	lines, err := s.exchange(ctx, question)
	if err != nil {
		return "", err
	}
	took := time.Since(asked)
	if s.answers > settleAnswers {
		s.settle = 0
	}
	if len(lines) == 1 && (wary || s.answers <= settleAnswers || len(s.lines) > 0) {
		// If this line was the stray one, the true answer may take as long as the last did.
		s.settle = min(max(s.settle, 2*took, shortestSettle), longestSettle)
		if deadline, ok := ctx.Deadline(); ok { // watching must not cause a timeout
			s.settle = min(s.settle, time.Until(deadline)/4)
		}
		select {
		case more := <-s.lines:
			lines = append(lines, more...)
		case <-time.After(s.settle):
		}
	}
	if len(lines) > 1 {
		return "", &strayError{line: lines[0] + "\n" + lines[1]}
	}
	return lines[0], nil
}

// next returns the next lines, or why there are none.
func (s *session) next() ([]string, error) {
	select {
	case lines, open := <-s.lines:
		if open {
			return lines, nil
		}
	case <-s.exited: // which leaves lines open if the program never started
		if len(s.lines) > 0 {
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
