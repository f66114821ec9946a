package output

import (
	"fmt"
	"io"
)

// Counted returns how many rows or matches a result was made from, and the word for them.
func (s Spec) Counted(r Result) (n int, noun string) {
	if s.Pattern != "" {
		return r.Matches, "matches"
	}
	return r.Rows, "rows"
}

// Uncounted reports whether every row or match has a part in the number, and nothing says how many there must be.
func (s Spec) Uncounted() bool { return s.Count == 0 && reduces(s.Take) }

// requireCount makes a reader fail unless it finds as many rows or matches as s says.
func (s Spec) requireCount(reader *Reader) {
	read := reader.Read
	reader.Read = func(source io.Reader) (Result, error) {
		result, err := read(source)
		if n, noun := s.Counted(result); err == nil && n != s.Count {
			err = fmt.Errorf("the number of %s is %d, but count is %d", noun, n, s.Count)
		}
		return result, err
	}
}
