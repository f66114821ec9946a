package simulator

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/simulator/process"
	"github.com/atoll-opt/atoll/internal/simulator/protocol"
)

// success says whether a program has succeeded.
type success struct {
	codes           []int // the job's own
	largest         int   // of the statuses that are accepted without those
	failOn, require *regexp.Regexp
}

func readSuccess(c *Config, way *protocol.Protocol) (s *success, err error) {
	if i := slices.IndexFunc(c.ExitCodes, func(code int) bool { return code < 0 }); i >= 0 {
		return nil, protocol.Invalid("objective.exit_codes", "exit_codes cannot be negative, got %d", c.ExitCodes[i])
	}
	s = &success{codes: c.ExitCodes, largest: way.LargestSuccess}
	if s.failOn, err = linePattern("fail_on", c.FailOn); err == nil {
		s.require, err = linePattern("require", c.Require)
	}
	return s, err
}

func linePattern(key, source string) (*regexp.Regexp, error) {
	if source == "" {
		return nil, nil
	}
	pattern, err := regexp.Compile(source)
	if err != nil {
		return nil, protocol.Invalid("objective."+key, "%s: %w", key, err)
	}
	return pattern, nil
}

// accepts reports whether an exit status means success. That of a program which a signal ended is -1.
func (s *success) accepts(status int) bool {
	if len(s.codes) > 0 {
		return slices.Contains(s.codes, status)
	}
	return status >= 0 && status <= s.largest
}

// screens reports whether the program's outputs are searched.
func (s *success) screens() bool { return s.failOn != nil || s.require != nil }

// signs is what one of a program's outputs showed of FailOn and Require.
type signs struct {
	failure  error
	required bool
}

// watched returns read, made to look for FailOn and Require as well.
func (s *success) watched(seen *signs, read func(io.Reader)) func(io.Reader) {
	const longestLine = 64 << 10 // a longer one is searched in pieces
	if !s.screens() {
		return read
	}
	search := func(source io.Reader) {
		lines := bufio.NewReaderSize(text.NewReader(source), longestLine)
		for seen.failure == nil {
			piece, err := lines.ReadSlice('\n')
			for line := range bytes.FieldsFuncSeq(piece, func(r rune) bool { return r == '\r' || r == '\n' }) {
				if s.failOn != nil && s.failOn.Match(line) {
					seen.failure = fmt.Errorf("fail_on matches the line %s", text.Quote(text.Trim(string(line))))
				}
				seen.required = seen.required || s.require != nil && s.require.Match(line)
			}
			if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
				return
			}
		}
	}
	return func(source io.Reader) { process.FanOut(source, read, search) }
}

// suggestExitCodes is for a run whose only fault was its exit status.
func (s *success) suggestExitCodes(status int, n *notebook) {
	codes := s.codes
	if len(codes) == 0 {
		codes = []int{0}
	}
	var words []string
	for _, code := range append(slices.Clone(codes), status) {
		words = append(words, strconv.Itoa(code))
	}
	n.note("the results could be read, but the exit status was %d: if that means success, write exit_codes: [%s]", status, strings.Join(words, ", "))
}
