package sentjob

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

const (
	// quickCheck is how many files are looked for around every evaluation.
	quickCheck = 32
	// ownRemovals is how often a file must go missing to be taken for one that the program itself removes.
	ownRemovals = 3
)

var errLost = errors.New("the job's files were removed from the scratch folder")

// losses counts how often each file of a bundle has gone missing while its job file stayed. It outlives the
// copies, or a program that removes one of its own files would have its job unpacked again without end.
var losses = struct {
	sync.Mutex
	counts map[[2]string]int // by bundle and path
}{counts: map[[2]string]int{}}

// check returns an errLost if a file of the copy is gone. Unless it is thorough, it looks only for the first few.
func (c *Copy) check(thoroughly bool) error {
	files := c.manifest.Files
	if !thoroughly {
		files = files[:min(len(files), quickCheck)]
	}
	var gone []string
	for _, file := range files {
		if c.lacks(file.Path) {
			gone = append(gone, file.Path)
		}
	}
	cleaned := c.lacks(c.manifest.JobFile)

	losses.Lock()
	defer losses.Unlock()
	if cleaned && c.lost == nil {
		c.lost = errLost
	}
	if c.lost != nil {
		return c.lost
	}
	for _, name := range gone {
		if key := [2]string{c.manifest.Hash, name}; losses.counts[key] < ownRemovals {
			losses.counts[key]++
			c.lost = fmt.Errorf("%w, such as %s", errLost, name)
		}
	}
	return c.lost
}

func (c *Copy) lacks(name string) bool {
	_, err := os.Lstat(filepath.Join(c.dir, name))
	return errors.Is(err, fs.ErrNotExist)
}
