package study

import (
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/cluster/wire"
)

// Notes are the things that a job tells its user once.
type Notes []string

// Add adds a note unless it is there.
func (n *Notes) Add(text string) {
	if !slices.Contains(*n, text) {
		*n = append(*n, text)
	}
}

// AddOnce adds a note unless one begins alike. It leaves room for notes of more weight.
func (n *Notes) AddOnce(beginning, detail string) {
	if len(*n) < wire.MaxNotes/2 && !slices.ContainsFunc(*n, func(note string) bool { return strings.HasPrefix(note, beginning) }) {
		n.Add(beginning + detail)
	}
}
