package simulator

import (
	"fmt"
	"slices"
	"strings"
	"sync"
)

// maxNotes is a bound for notes that quote what a program wrote.
const maxNotes = 20

// notebook collects what the user should know of a job, each thing once.
type notebook struct {
	mu    sync.Mutex
	notes []string
}

func (n *notebook) note(format string, args ...any) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if note := strings.ToValidUTF8(fmt.Sprintf(format, args...), "?"); len(n.notes) < maxNotes && !slices.Contains(n.notes, note) {
		n.notes = append(n.notes, note)
	}
}

// Notes returns the notes so far. A worker passes them on to the job.
func (n *notebook) Notes() []string {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Clip(n.notes)
}
