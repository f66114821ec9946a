package pest

import (
	"bytes"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

// dummy is the name of a number that is read only to get past it.
const dummy = "dum"

// Instructions say how to find observations in a model's output. They are safe for concurrent use.
type Instructions struct {
	// Names are those of the observations in the order in which they are read, and Lines say where each is named.
	Names []string
	Lines []int

	file              string
	rows              [][]step
	blank, separating [256]bool
}

// A step is one instruction. Its kind is its first character, or else marker.
type step struct {
	kind     byte
	written  string
	line     int
	text     []byte // of a marker
	from, to int    // columns, from 1. A line advance and a tab have their number in to.
	discard  bool
}

const marker = '~'

var (
	header  = lazy.Regexp(`^[ \t]*(?i:[pj]([it])f)[ \t]+(\S+)`)
	movable = lazy.Regexp(`^(?i:[lt](\d{1,9})|w)`)
	columns = lazy.Regexp(`^(?:\[([^\]]+)\]|\((\S+?|[^)]+)\))(\d{1,9}):(\d{1,9})`)
)

// Marker returns the character that the first line of a template (kind "t") or of instructions
// (kind "i") declares. It is empty if the line is not of that kind.
func Marker(line, kind string) (string, error) {
	m := header().FindStringSubmatch(line)
	if m == nil || Key(m[1]) != kind {
		return "", nil
	}
	r, size := utf8.DecodeRuneInString(m[2])
	if size < len(m[2]) || unicode.IsLetter(r) || unicode.IsDigit(r) || kind == "i" && strings.ContainsRune("[]()!:&", r) {
		return m[2], fmt.Errorf("the marker must be one character, such as ~, that nothing else needs, got %s", text.Quote(m[2]))
	}
	return m[2], nil
}

// ReadInstructions reads the instruction file at path, which messages call name. The delimiters
// separate numbers as blanks do. A fault in its text is an *Error.
func ReadInstructions(path, name, delimiters string) (*Instructions, error) {
	data, err := readFile(path)
	if err == nil {
		data, err = io.ReadAll(text.NewByteReader(bytes.NewReader(data)))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return parseInstructions(name, string(data), delimiters)
}

func parseInstructions(file, source, delimiters string) (*Instructions, error) {
	in := &Instructions{file: file}
	for _, c := range []byte(" \t" + delimiters) {
		in.blank[c], in.separating[c] = true, true
	}
	in.separating[','] = true
	mark, seen := "", map[string]int{}
	for n, line := range lines(source) {
		var err error
		if mark != "" {
			err = in.addRow(line, n, mark, seen)
		} else if mark, err = Marker(line, "i"); mark == "" {
			err = fmt.Errorf("an instruction file begins with pif and a marker, as in \"pif ~\", got %s", text.Quote(line))
		}
		if err != nil {
			return nil, &Error{file, n, err.Error()}
		}
	}
	if mark == "" {
		return nil, &Error{file, 1, "the instruction file is empty"}
	}
	return in, nil
}

func (in *Instructions) addRow(line string, n int, mark string, seen map[string]int) error {
	line, continues := strings.CutPrefix(text.Trim(line), "&")
	if !continues || len(in.rows) == 0 {
		in.rows = append(in.rows, nil)
	}
	row := &in.rows[len(in.rows)-1]
	for line = text.Trim(line); line != ""; {
		s, name, err := nextStep(line, mark)
		if err != nil {
			return err
		}
		if len(*row) == 0 && s.kind != 'l' && s.kind != marker {
			return fmt.Errorf("a row begins with a line advance such as l1, a marker or &, got %s", text.Quote(s.written))
		}
		if s.line, s.discard = n, Key(name) == dummy; name != "" && !s.discard {
			if first, repeated := seen[Key(name)]; repeated {
				return fmt.Errorf("the observation %s is read twice; the first is on line %d", text.Quote(name), first)
			}
			seen[Key(name)], in.Names, in.Lines = n, append(in.Names, name), append(in.Lines, n)
		}
		*row, line = append(*row, s), strings.TrimLeftFunc(line[len(s.written):], unicode.IsSpace)
	}
	if len(*row) == 0 {
		in.rows = in.rows[:len(in.rows)-1]
	}
	return nil
}

// nextStep reads the instruction that begins a text, and the name of its observation, if any.
func nextStep(line, mark string) (s step, name string, err error) {
	s.kind = byte(unicode.ToLower(rune(line[0])))
	if isMarker := strings.HasPrefix(line, mark); isMarker || s.kind == '!' {
		if !isMarker {
			mark = "!"
		}
		inside, _, closed := strings.Cut(line[len(mark):], mark)
		if !closed || inside == "" {
			return s, "", fmt.Errorf("%s needs some text, and then a closing %s", text.Quote(line), mark)
		}
		if s.written, name = line[:len(inside)+2*len(mark)], inside; isMarker {
			s.kind, s.text = marker, []byte(inside)
			return s, "", nil
		}
	} else if m := movable().FindStringSubmatch(line); m != nil {
		if s.written, s.to = m[0], atoi(m[1]); s.to == 0 && s.kind != 'w' {
			err = fmt.Errorf("%s needs a number from 1", s.written)
		}
		return s, "", err
	} else if m := columns().FindStringSubmatch(line); m != nil {
		if s.written, name, s.from, s.to = m[0], m[1]+m[2], atoi(m[3]), atoi(m[4]); s.from < 1 || s.to < s.from {
			return s, "", fmt.Errorf("%s needs a first and a last column, counted from 1", text.Quote(s.written))
		}
	} else {
		return s, "", fmt.Errorf("%s is no instruction, such as l1, w, t20, %stext%[2]s, !name!, [name]1:8 or (name)1:8", text.Quote(line), mark)
	}
	if !utf8.ValidString(name) { // as the control file's names are decoded
		name, _ = text.Decode([]byte(name))
	}
	if name = text.Trim(name); name == "" {
		err = fmt.Errorf("%s needs a name", text.Quote(s.written))
	}
	return s, name, err
}

// atoi is for digits that a pattern has matched.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
