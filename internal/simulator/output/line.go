package output

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem"
)

// MaxLine is the longest line of one number, in bytes.
const MaxLine = 1 << 20

// LongestLine returns the limit for a line of so many numbers.
func LongestLine(numbers int) int { return MaxLine + 32*(numbers-1) }

var (
	errSilent = errors.New("the program printed nothing")
	// MATLAB's common factor stands on a line of its own, above the numbers.
	commonFactor = lazy.Regexp(`^\s*1\.0e[+-]\d+ \*\s*$`)
)

// lines keeps the first and the last two lines that are not blank.
type lines struct {
	first, previous, last, current []byte
	longest                        int
}

func (l *lines) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		end := bytes.IndexAny(rest, "\r\n")
		if end < 0 {
			l.extend(rest)
			break
		}
		l.extend(rest[:end])
		l.endLine()
		rest = rest[end+1:]
	}
	return len(p), nil
}

func (l *lines) extend(p []byte) {
	l.current = append(l.current, p[:min(len(p), l.longest+1-len(l.current))]...)
}

func (l *lines) endLine() {
	if len(l.current) > l.longest || len(bytes.TrimSpace(l.current)) > 0 {
		if l.first == nil {
			l.first = bytes.Clone(l.current)
		}
		l.previous, l.last, l.current = l.last, l.current, l.previous
	}
	l.current = l.current[:0]
}

func readLines(r io.Reader, numbers int) (*lines, error) {
	l := &lines{longest: LongestLine(numbers)}
	if err := copyText(l, r); err != nil {
		return nil, err
	}
	if l.endLine(); l.first == nil {
		return nil, errSilent
	}
	return l, nil
}

// LastLine fills values from the last line of r that is not blank.
func LastLine(r io.Reader, values []float64) error {
	l, err := readLines(r, len(values))
	if err != nil {
		return err
	}
	if commonFactor().Match(l.previous) {
		return fmt.Errorf("the last line is scaled by %s: print the numbers with fprintf", text.Quote(text.Trim(string(l.previous))))
	}
	return Within("the last line", Line(string(l.last), values))
}

// Response is one of the numbers that a Dakota or NOMAD driver gives.
type Response struct {
	Name string
	// Place is where it goes among the values, or Unused.
	Place int
}

// Unused is the Place of a Response that the job has no use for.
const Unused = -1

// Nomad fills values from the first line of r that is not blank. There "-" is undefined.
func Nomad(r io.Reader, values []float64, responses []Response) error {
	l, err := readLines(r, len(responses))
	if err != nil {
		return err
	}
	line := string(l.first)
	if words := strings.Fields(line); len(words) == len(responses) && len(responses) > len(values) {
		for i, response := range responses {
			if response.Place == Unused {
				words[i] = "-" // it need not be a number
			}
		}
		line = strings.Join(words, " ")
	}
	numbers := make([]float64, len(responses))
	err = parseLine(line, numbers, "-")
	for i, response := range responses {
		if response.Place != Unused {
			values[response.Place] = numbers[i]
		}
	}
	return Within("the first line", err)
}

// Within says in which text an error, if any, was found.
func Within(place string, err error) error {
	if err != nil {
		return fmt.Errorf("%s: %w", place, err)
	}
	return nil
}

// Line fills values from a line that holds exactly so many numbers, or a lone NaN for them all.
func Line(line string, values []float64) error { return parseLine(line, values, "nan") }

func parseLine(line string, values []float64, undefined string) error {
	if longest := LongestLine(len(values)); len(line) > longest {
		return fmt.Errorf("the line of results is longer than %d bytes", longest)
	}
	line = text.Trim(line)
	fields, parse := split(unwrap(line), len(values))
	for i, field := range fields {
		x, err := parse(field)
		switch {
		case field == undefined:
			x = math.NaN()
		case err != nil && len(fields) > 1:
			return fmt.Errorf("in %s, %w", text.Quote(line), err)
		case err != nil:
			return err
		}
		if i < len(values) {
			values[i] = x
		}
	}
	if len(fields) == 1 && math.IsNaN(values[0]) {
		problem.Fail(values)
	} else if len(fields) != len(values) {
		return fmt.Errorf("%s has %s", text.Quote(line), wrongCount(len(fields), len(values)))
	}
	return nil
}

func wrongCount(got, want int) string {
	numbers := fmt.Sprintf("%d numbers", got)
	if got == 1 {
		numbers = "1 number"
	}
	if want == 1 {
		return numbers + ", expected only the value"
	}
	return fmt.Sprintf("%s, expected %d for the value and the constraints", numbers, want)
}

// unwrap strips R's index, and the brackets of a list or a tuple.
func unwrap(line string) string {
	if rest, indexed := strings.CutPrefix(line, "[1] "); indexed {
		return rest
	}
	if n := len(line); n > 2 && (line[0] == '[' && line[n-1] == ']' || line[0] == '(' && line[n-1] == ')') {
		return line[1 : n-1]
	}
	return line
}

// split finds the fields of a line. A comma marks decimals only where semicolons or tabs
// separate, and separates only where it cannot be marking decimals.
func split(line string, want int) (fields []string, parse func(string) (float64, error)) {
	if !strings.ContainsAny(line, ",;") {
		return strings.Fields(line), number.Parse
	}
	fields = strings.FieldsFunc(line, func(r rune) bool { return r == ';' || r == '\t' })
	if len(fields) == want && (want > 1 || strings.Contains(line, ";")) && !strings.Contains(line, ",\t") {
		var notation number.Notation
		for _, field := range fields {
			notation |= number.Shows(field)
		}
		if notation&number.DecimalPoint == 0 {
			notation |= number.DecimalComma
		}
		if !strings.Contains(line, ",") {
			notation = number.DecimalPoint
		}
		return fields, notation.Parse
	}
	if fields = strings.Split(strings.TrimSuffix(line, ","), ","); len(fields) != want || decimalComma().MatchString(text.Trim(line)) {
		fields = strings.Fields(line)
	}
	return fields, number.Parse
}
