package simulator

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/text"
)

// readSuccess compiles the settings that say whether a program has succeeded.
func (p *plan) readSuccess() (err error) {
	if i := slices.IndexFunc(p.ExitCodes, func(code int) bool { return code < 0 }); i >= 0 {
		return invalid("objective.exit_codes", "exit_codes cannot be negative, got %d", p.ExitCodes[i])
	}
	if p.failOn, err = linePattern("fail_on", p.FailOn); err == nil {
		p.require, err = linePattern("require", p.Require)
	}
	return err
}

func linePattern(key, source string) (*regexp.Regexp, error) {
	if source == "" {
		return nil, nil
	}
	pattern, err := regexp.Compile(source)
	if err != nil {
		return nil, invalid("objective."+key, "%s: %w", key, err)
	}
	return pattern, nil
}

// accepts reports whether an exit status means success. That of a program which a signal ended is -1.
func (p *plan) accepts(status int) bool {
	if len(p.ExitCodes) > 0 {
		return slices.Contains(p.ExitCodes, status)
	}
	return status == 0 || p.Protocol == Dakota && status > 0 && status < 255
}

// signs is what one of a program's outputs showed of FailOn and Require.
type signs struct {
	failure  error
	required bool
}

// watched returns read, made to look for FailOn and Require as well.
func (p *plan) watched(seen *signs, read func(io.Reader)) func(io.Reader) {
	const longestLine = 64 << 10 // a longer one is searched in pieces
	if p.failOn == nil && p.require == nil {
		return read
	}
	search := func(source io.Reader) {
		lines := bufio.NewReaderSize(text.NewReader(source), longestLine)
		for seen.failure == nil {
			piece, err := lines.ReadSlice('\n')
			for line := range bytes.FieldsFuncSeq(piece, func(r rune) bool { return r == '\r' || r == '\n' }) {
				if p.failOn != nil && p.failOn.Match(line) {
					seen.failure = fmt.Errorf("fail_on matches the line %s", text.Quote(text.Trim(string(line))))
				}
				seen.required = seen.required || p.require != nil && p.require.Match(line)
			}
			if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
				return
			}
		}
	}
	return func(source io.Reader) { fanOut(source, []func(io.Reader){read, search}) }
}

// complete runs a program to its end, and returns an error unless it has succeeded. A trial goes on
// past a status that is not accepted, to see whether the results can be read all the same.
func (e *evaluator) complete(ctx context.Context, r *run, read func(io.Reader)) error {
	err := e.execute(ctx, r, read)
	switch out, errs := r.signs[0], r.signs[1]; {
	case err != nil && ctx.Err() != nil:
		return err
	case out.failure != nil:
		return out.failure
	case errs.failure != nil:
		return errs.failure
	case err != nil && (e.watch == nil || r.status <= 0):
		return err
	case e.require != nil && !out.required && !errs.required:
		r.rejection = err
		return errors.New("no line of standard output or error matches require")
	}
	r.rejection = err
	return nil
}

// suggestExitCodes is for a run whose only fault was its exit status.
func (e *evaluator) suggestExitCodes(status int) {
	codes := e.ExitCodes
	if len(codes) == 0 {
		codes = []int{0}
	}
	var words []string
	for _, code := range append(slices.Clone(codes), status) {
		words = append(words, strconv.Itoa(code))
	}
	e.note("the results could be read, but the exit status was %d: if that means success, write exit_codes: [%s]", status, strings.Join(words, ", "))
}
