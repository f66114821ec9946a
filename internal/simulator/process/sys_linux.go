package process

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// execTime is the longest that a process is expected to take to replace its program.
const execTime = time.Second

func programAttr(Command) *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}

// outputPipe is os.Pipe without the cost of adding the program's end to the poller.
func outputPipe() (r, w *os.File, err error) {
	var fds [2]int
	if err := syscall.Pipe2(fds[:], syscall.O_CLOEXEC); err != nil {
		return nil, nil, os.NewSyscallError("pipe2", err)
	}
	_ = syscall.SetNonblock(fds[0], true)
	return os.NewFile(uintptr(fds[0]), "|0"), os.NewFile(uintptr(fds[1]), "|1"), nil
}

// Unread returns how many bytes of a pipe nobody has read, or 0 if that cannot be known.
func Unread(pipe *os.File) (n int) {
	if conn, err := pipe.SyscallConn(); err == nil {
		_ = conn.Control(func(fd uintptr) { n, _ = unix.IoctlGetInt(int(fd), unix.TIOCINQ) })
	}
	return n
}

// descendants lists the members of a process group (if not 0), the processes that were
// started for a folder and are still in it, and the children of all those.
func descendants(group int, dir string) []int {
	entries, _ := os.ReadDir("/proc")
	children := map[int][]int{}
	var found []int
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		state, parent, pgid := readStat(pid)
		switch {
		case state == "":
		case group != 0 && pgid == group, dir != "" && startedFor(pid, dir):
			found = append(found, pid)
		default:
			children[parent] = append(children[parent], pid)
		}
	}
	for i := 0; i < len(found); i++ {
		found = append(found, children[found[i]]...)
	}
	return found
}

// allEnded reports whether none of the processes runs. In a container, nobody may collect those that ended.
func allEnded(pids []int) bool {
	return !slices.ContainsFunc(pids, func(pid int) bool {
		state, _, _ := readStat(pid)
		return state != "" && state != "Z"
	})
}

// readStat returns no state for a process that is gone.
func readStat(pid int) (state string, parent, group int) {
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	afterName := stat[bytes.LastIndexByte(stat, ')')+1:]
	_, _ = fmt.Sscan(string(afterName), &state, &parent, &group)
	return state, parent, group
}

// startedFor reports whether a process works in a folder and has its marker, which the
// shell of someone who is only looking around there has not. A dir that ends with "-" or
// "/" stands for every folder that begins so.
func startedFor(pid int, dir string) bool {
	entry := marker + dir
	if !strings.HasSuffix(dir, "-") && !strings.HasSuffix(dir, "/") {
		entry += "\x00"
	}
	for end := time.Now().Add(execTime); time.Now().Before(end); time.Sleep(time.Millisecond) {
		if cwd, err := os.Readlink(fmt.Sprintf("/proc/%d/cwd", pid)); err != nil || !strings.HasPrefix(cwd, dir) {
			return false
		}
		// A process shows no environment in the middle of an exec.
		if environment, err := readEnvironment(pid); !errors.Is(err, io.EOF) {
			return bytes.Contains(environment, []byte(entry))
		}
	}
	return false
}

// readEnvironment returns io.EOF for an empty one. It takes all in one read, since an exec
// between two reads would cut off the rest.
func readEnvironment(pid int) ([]byte, error) {
	file, err := os.Open(fmt.Sprintf("/proc/%d/environ", pid))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	for size := 4 << 10; ; size *= 4 {
		buffer := make([]byte, size)
		n, err := unix.Pread(int(file.Fd()), buffer, 0)
		switch {
		case err != nil:
			return nil, err
		case n == 0:
			return nil, io.EOF
		case n < size:
			return buffer[:n], nil
		}
	}
}
