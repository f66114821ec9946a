package simulator

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"

	"github.com/atoll-opt/atoll/internal/parse/pest"
	"github.com/atoll-opt/atoll/internal/simulator/process"
)

// program is where a command's first word leads.
type program struct {
	path   string // relative for a copy in the evaluation's folder
	origin string
}

// The origins of a program, in the order in which they are tried.
const (
	byFullPath = "by its full path"
	inFolder   = "in the evaluation's folder"
	onPath     = "on the PATH"
	besideJob  = "beside the job file; it is not in files"
)

func (f *folder) findProgram(name string) (program, error) {
	if filepath.IsAbs(name) {
		return program{name, byFullPath}, nil
	}
	if staged := f.stagedProgram(filepath.Join(f.work, name)); staged != "" {
		return program{staged, inFolder}, nil
	}
	bare := filepath.Base(name) == name
	beside := f.source(name)
	own, absent := exec.LookPath(beside) // which adds ".exe"
	if path, err := exec.LookPath(name); bare && err == nil && (absent != nil || !f.protocol.JobFolderFirst) {
		return program{path, onPath}, nil
	}
	if absent == nil {
		return program{own, besideJob}, nil
	}
	if _, err := os.Stat(beside); err == nil {
		return program{beside, besideJob}, nil
	}
	switch {
	case strings.Contains(name, " "):
		return program{}, fmt.Errorf("cannot find the program %q: a command is a list, [program, argument, ...], and no shell splits it", name)
	case bare:
		return program{}, fmt.Errorf("cannot find the program %q in files, on the PATH or beside the job file", name)
	}
	return program{}, fmt.Errorf("cannot find the program %q in files or beside the job file", name)
}

// stagedProgram returns the name that a program has in the evaluation's folder, or "".
func (f *folder) stagedProgram(name string) string {
	if runtime.GOOS == "windows" { // which adds an extension, and takes any letter case
		if found, err := exec.LookPath(filepath.Join(f.root, name)); err == nil {
			name = f.spelling(filepath.Join(filepath.Dir(name), filepath.Base(found)))
		}
	}
	// A folder of inputs may well have the name of the program that reads it.
	if !f.staged(name) || isFolder(filepath.Join(f.root, name)) {
		return ""
	}
	return name
}

// spelling returns a name in the letter case of the file that the evaluation's folder gets, if it gets one.
func (f *folder) spelling(name string) string {
	if i := slices.IndexFunc(f.decks, func(d deck) bool { return strings.EqualFold(d.name, name) }); i >= 0 {
		return f.decks[i].name
	}
	if i := slices.IndexFunc(f.copies, func(c copied) bool { return strings.EqualFold(c.name, name) }); i >= 0 {
		return f.copies[i].name
	}
	return name
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// firstLine returns the start of a program, and whether that is text.
func firstLine(path string) (line string, isText bool) {
	file, err := os.Open(path)
	if err != nil {
		return "", false
	}
	defer file.Close()
	head := make([]byte, 256)
	n, _ := file.Read(head)
	head, _, _ = bytes.Cut(head[:n], []byte("\n"))
	return string(head), bytes.IndexByte(head, 0) < 0
}

// explainStart says why a program did not start, where the system's own words mislead.
func explainStart(name, path string, err error) error {
	reason := process.WithoutPath(err).Error()
	line, isText := firstLine(path)
	interpreter, isScript := strings.CutPrefix(line, "#!")
	info, missing := os.Stat(path)
	switch {
	case missing != nil, process.MachineFault(err):
		return fmt.Errorf("cannot run %s: %w", name, process.WithoutPath(err))
	case info.IsDir():
		reason = "it is a folder"
	case pest.IsBatchFile(path) && !isScript && runtime.GOOS != "windows":
		reason = "it is a batch file, which only Windows can run: write a shell script in its place"
	case errors.Is(err, fs.ErrPermission) && info.Mode()&0o111 == 0:
		reason = "it is not executable: set its run bit with chmod +x"
	case errors.Is(err, fs.ErrPermission):
		reason += " (if the temporary folder is mounted noexec, set TMPDIR to another)"
	case errors.Is(err, fs.ErrNotExist) && isScript && strings.HasSuffix(line, "\r"):
		reason = windowsScript
	case errors.Is(err, fs.ErrNotExist) && isScript:
		reason = fmt.Sprintf("its interpreter %q does not exist", strings.TrimSpace(interpreter))
	case errors.Is(err, fs.ErrNotExist):
		reason = "it was built for a C library that this system lacks"
	case errors.Is(err, syscall.ENOEXEC) && strings.HasPrefix(line, "\ufeff#!"):
		reason = "a byte-order mark hides its #! line: save it without one"
	case errors.Is(err, syscall.ENOEXEC) && isText:
		reason = "it has no first line such as #!/bin/sh"
	}
	return fmt.Errorf("cannot run %s: %s", name, reason)
}

const windowsScript = "it has Windows line ends (CRLF): save it with LF"
