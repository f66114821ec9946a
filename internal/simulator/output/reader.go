package output

import (
	"fmt"
	"io"

	"github.com/atoll-opt/atoll/internal/parse/text"
)

// A Reader reads one number from a simulator's text, in any encoding and in bounded memory.
// It is safe for concurrent use.
type Reader struct {
	// Notes are warnings about the observations. Each names their file.
	Notes []string
	// Read may give notes along with an error.
	Read func(io.Reader) (Result, error)
}

// A Result is a number, and what was seen on the way to it.
type Result struct {
	Value float64
	// Notes are warnings about the text, such as a last line that was left out. They name no file,
	// and quote no number or line that would change from one evaluation to the next.
	Notes []string
	// Pairing is nil but for a misfit.
	Pairing *Pairing
}

// Pairing says which observations a misfit is made of.
type Pairing struct {
	// Skipped counts the rows whose observation is missing or has no weight.
	Paired, Skipped int
	// FirstKey and LastKey are those of the first and last rows that were paired, as written.
	FirstKey, LastKey string
	// Min and Max are the range of the observations that were paired.
	Min, Max float64
}

func (p *Pairing) String() string {
	return fmt.Sprintf("rows: %d paired and %d skipped; keys from %s to %s; observations from %.6g to %.6g",
		p.Paired, p.Skipped, text.Quote(p.FirstKey), text.Quote(p.LastKey), p.Min, p.Max)
}

// valueReader is a Reader that has nothing to say but the number.
func valueReader(read func(io.Reader) (float64, error)) *Reader {
	return &Reader{Read: func(r io.Reader) (Result, error) {
		x, err := read(r)
		return Result{Value: x}, err
	}}
}
