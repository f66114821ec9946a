package output

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
)

// documentStart tells JSON from a log's "[INFO]", "{done}" or "[1] 0.5".
var documentStart = lazy.Regexp(`^(?:\[\s*)*(?:\{\s*(?:"[^"]*(?:"\s*)?)?(?::|$)|\[\s*\n)`)

// documents yields each JSON document that fills whole lines, and an error for each that
// is broken. What is indented below a broken or a cut document is a part of it.
func documents(data []byte, cut bool) iter.Seq2[any, error] {
	return func(yield func(any, error) bool) {
		for inside := cut; len(data) > 0; data = afterLine(data) {
			start := bytes.TrimLeft(data, " \t")
			if cut || inside && len(start) < len(data) || len(start) == 0 || start[0] != '{' && start[0] != '[' {
				cut = false
				continue
			}
			document, length, err := decode(start)
			data = start[length-1:]
			if err != nil && !documentStart().Match(start[:min(length+1, len(start))]) {
				continue
			}
			if rest := data[1 : len(data)-len(afterLine(data))]; err == nil && len(bytes.TrimSpace(rest)) > 0 {
				continue
			}
			if inside = err != nil; !yield(document, err) {
				return
			}
		}
	}
}

func afterLine(data []byte) []byte {
	_, rest, _ := bytes.Cut(data, []byte("\n"))
	return rest
}

// decode reads a document. Its length, up to any fault, is at least 1.
func decode(data []byte) (document any, length int, err error) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	if err = decoder.Decode(&document); err == nil {
		return document, int(decoder.InputOffset()), nil
	}
	length = len(data)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		length = min(max(int(syntax.Offset)-1, 1), length)
	}
	return nil, length, fmt.Errorf("the JSON is broken: %w", err)
}

// quoteWords puts quotes around every bare word, so that Python's NaN and Fortran's
// 1.0D-03, which JSON lacks, are read as all other numbers are. It also mends what
// JSON written with printf tends to have: a comma before }, and a Windows path's backslashes.
func quoteWords(data []byte) []byte {
	quoted := make([]byte, 0, len(data)+len(data)/4)
	var inString, inWord, escaped bool
	for _, b := range data {
		word := !inString && b > ' ' && strings.IndexByte(`{}[],:"`, b) < 0
		if word != inWord {
			quoted, inWord = append(quoted, '"'), word
		}
		if b == '\n' || b == '"' && !escaped {
			inString = b == '"' && !inString
		}
		if escaped && strings.IndexByte(`"\/bfnrtu`, b) < 0 {
			quoted = append(quoted, '\\')
		}
		if !inString && b == '}' {
			if members := bytes.TrimRight(quoted, " \t\r\n"); bytes.HasSuffix(members, []byte(",")) {
				members[len(members)-1] = ' '
			}
		}
		escaped = inString && b == '\\' && !escaped
		quoted = append(quoted, b)
	}
	if inWord {
		quoted = append(quoted, '"')
	}
	return quoted
}
