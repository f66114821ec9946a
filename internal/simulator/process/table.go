package process

import (
	"encoding/binary"
	"os"
	"sync"
)

// groupTable is a file with a cell for each running process group. The janitor reads it
// only after the worker's death, so starting a program does not wake the janitor.
type groupTable struct {
	file *os.File

	mu   sync.Mutex
	free []int64
	size int64
}

const cellSize = 4

func newGroupTable(path string) (*groupTable, error) {
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	return &groupTable{file: file}, nil
}

func (t *groupTable) add(id int) (cell int64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if n := len(t.free); n > 0 {
		cell, t.free = t.free[n-1], t.free[:n-1]
	} else {
		cell = t.size
		t.size += cellSize
	}
	t.write(cell, id)
	return cell
}

func (t *groupTable) remove(cell int64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.write(cell, 0)
	t.free = append(t.free, cell)
}

// write ignores a full disk: the evaluation matters more than its insurance.
func (t *groupTable) write(cell int64, id int) {
	_, _ = t.file.WriteAt(binary.LittleEndian.AppendUint32(nil, uint32(id)), cell)
}
