package process

import (
	"os"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

func programAttr(c Command) *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP, CmdLine: CmdLine(c.Path, c.Args)}
}

// group is a job object, whose processes Windows ends when this process dies.
type group struct{ job, leader windows.Handle }

func newGroup(leader int, _ string) (g group) {
	g.leader, _ = windows.OpenProcess(windows.PROCESS_SET_QUOTA|windows.PROCESS_TERMINATE, false, uint32(leader))
	g.job, _ = windows.CreateJobObject(nil, nil)
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	_, _ = windows.SetInformationJobObject(g.job, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	_ = windows.AssignProcessToJobObject(g.job, g.leader)
	return g
}

func (g group) release() { _, _ = windows.CloseHandle(g.job), windows.CloseHandle(g.leader) }

func (g group) kill() {
	_ = windows.TerminateJobObject(g.job, 1)
	_ = windows.TerminateProcess(g.leader, 1) // in case it could not join the job
}

func (g group) killAll()                            { g.kill() }
func (g group) stop(<-chan struct{}, time.Duration) { g.kill() }

// machineFaults are the errors that MachineFault knows.
var machineFaults = []error{
	windows.ERROR_DISK_FULL, windows.ERROR_HANDLE_DISK_FULL, windows.ERROR_DISK_QUOTA_EXCEEDED, windows.ERROR_TOO_MANY_OPEN_FILES,
	windows.ERROR_NOT_ENOUGH_MEMORY, windows.ERROR_OUTOFMEMORY, windows.ERROR_COMMITMENT_LIMIT, windows.ERROR_NO_SYSTEM_RESOURCES,
}

func killEach([]int) {}

func removeEmpty(dir string) error { return os.Remove(dir) }

// janitor is not needed: job objects end the programs, and the next worker sweeps the folders.
type janitor struct{}

func startJanitor(string) (*janitor, error) { return new(janitor), nil }
func (*janitor) dismiss()                   {}

// CloseProgram closes a program that was just written.
func CloseProgram(file *os.File) error { return file.Close() }
