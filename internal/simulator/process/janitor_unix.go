//go:build unix

package process

import (
	"encoding/binary"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"
)

// janitorName is the name under which this binary is a janitor.
const janitorName = "atoll-janitor"

// The janitor is this same binary, since a container may hold no other. Taking over in
// init serves every binary that links the package, tests included.
func init() {
	if len(os.Args) == 2 && os.Args[0] == janitorName {
		signal.Ignore(syscall.SIGHUP, syscall.SIGINT, syscall.SIGTERM)
		_, _ = io.Copy(io.Discard, os.Stdin) // until the worker is gone
		cleanUp(os.Args[1])
		os.Exit(0)
	}
}

// janitor is a process that cleans up if this one dies without doing so.
type janitor struct{ cmd *exec.Cmd }

func startJanitor(dir string) (*janitor, error) {
	const linuxSelf = "/proc/self/exe" // valid even after an upgrade has replaced the binary
	self := linuxSelf
	if _, err := os.Stat(self); err != nil {
		if self, err = os.Executable(); err != nil {
			return nil, err
		}
	}
	cmd := &exec.Cmd{
		Path: self, Args: []string{janitorName, dir}, Dir: "/", Env: []string{"GOMAXPROCS=1"},
		SysProcAttr: &syscall.SysProcAttr{Setsid: true},
	}
	if _, err := cmd.StdinPipe(); err != nil { // cmd holds it open until Wait
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	return &janitor{cmd}, nil
}

func (j *janitor) dismiss() {
	_ = j.cmd.Process.Kill()
	_ = j.cmd.Wait()
}

// cleanUp ends a dead worker's programs and removes its root.
func cleanUp(dir string) {
	table, err := os.ReadFile(filepath.Join(dir, tableName))
	if err != nil || !strings.HasPrefix(filepath.Base(dir), rootPrefix()) {
		return
	}
	for cell := range slices.Chunk(table[:len(table)/cellSize*cellSize], cellSize) {
		if id := int(binary.LittleEndian.Uint32(cell)); id > 1 {
			newGroup(id, "").killAll()
		}
	}
	killEach(descendants(0, dir+"/"))
	if Remove(dir) != nil { // a dying program may have written once more
		time.Sleep(drainTime)
		_ = Remove(dir)
	}
}
