package bundle

import (
	"io"
	"os"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// draftSuffix marks a file that has not yet come whole.
const draftSuffix = ".part"

// Begun returns how many bytes of a file came before its transfer broke. At least one is left to come.
func (s Shelf) Begun(file *atollv1.SentFile) int64 {
	info, err := os.Stat(s.path(file.Hash) + draftSuffix)
	if s == "" || err != nil {
		return 0
	}
	return max(0, min(info.Size(), file.Size-1))
}

// Beginning reads the first bytes of a transfer from the draft that a broken one left. The zero value has none.
type Beginning struct {
	Size  int64
	read  int64
	draft *os.File
}

// Beginning returns what s has of the first file at positions. The caller closes it.
func (s Shelf) Beginning(m *Manifest, positions []int32) *Beginning {
	files, err := m.At(positions)
	if err != nil || len(files) == 0 || s.Begun(files[0]) == 0 {
		return &Beginning{}
	}
	draft, err := os.Open(s.path(files[0].Hash) + draftSuffix)
	if err != nil {
		return &Beginning{}
	}
	return &Beginning{Size: s.Begun(files[0]), draft: draft}
}

// Read closes the draft at its end, as Windows cannot rename an open file.
func (b *Beginning) Read(p []byte) (int, error) {
	if b.read == b.Size {
		b.Close()
		return 0, io.EOF
	}
	n, err := b.draft.Read(p[:min(int64(len(p)), b.Size-b.read)])
	b.read += int64(n)
	return n, err
}

// Close may be called more than once.
func (b *Beginning) Close() { _ = b.draft.Close() }
