package output

import (
	"errors"
	"io"
	"strings"
	"sync"

	"github.com/atoll-opt/atoll/internal/parse/text"
)

// Tail keeps the last Limit bytes that are written to it. It is safe for concurrent use.
type Tail struct {
	Limit int

	mu      sync.Mutex
	data    []byte
	written int64
}

func (t *Tail) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.written += int64(len(p))
	if len(t.data) > t.Limit && len(t.data)+len(p) > 2*t.Limit {
		t.data = append(t.data[:0], t.data[len(t.data)-t.Limit:]...)
	}
	t.data = append(t.data, p...)
	return len(p), nil
}

// Bytes returns what is kept. It is valid until the next Write.
func (t *Tail) Bytes() []byte {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.data[max(len(t.data)-t.Limit, 0):]
}

// Cut reports whether anything was dropped.
func (t *Tail) Cut() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.written > int64(t.Limit)
}

// String returns what is kept as valid UTF-8.
func (t *Tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return strings.ToValidUTF8(string(t.data[max(len(t.data)-t.Limit, 0):]), "")
}

// Fill keeps the end of r's text, decoded.
func (t *Tail) Fill(r io.Reader) { _ = copyText(t, r) }

var buffers = sync.Pool{New: func() any { return new([32 << 10]byte) }}

// copyText decodes r to w.
func copyText(w io.Writer, r io.Reader) error {
	buffer := buffers.Get().(*[32 << 10]byte)
	defer buffers.Put(buffer)
	// Standard error is usually empty, and then needs no decoder and its buffers.
	n, err := io.ReadAtLeast(r, buffer[:], 1)
	if errors.Is(err, io.EOF) {
		return nil
	} else if err != nil {
		return err
	}
	_, err = io.CopyBuffer(w, text.NewReader(io.MultiReader(strings.NewReader(string(buffer[:n])), r)), buffer[:])
	return err
}
