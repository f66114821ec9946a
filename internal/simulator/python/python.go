// Package python holds the scripts by which Atoll calls a user's function, and speaks their protocol.
package python

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/simulator/output"
)

const (
	// Caller is the script that answers a Question on each line of its input.
	Caller = "atoll_call.py"
	// Mark begins each of its answers. Any other line was printed while Python started.
	Mark = "atoll-answer "

	drafter = "atoll_init.py"
)

//go:embed atoll_call.py atoll_init.py
var scripts embed.FS

var target = regexp.MustCompile(`^(.+):([\pL_][\pL\pN_]*)$`)

// Split parts FILE:FUNCTION.
func Split(s string) (file, function string, ok bool) {
	m := target.FindStringSubmatch(s)
	if m == nil {
		return "", "", false
	}
	return m[1], m[2], true
}

// Interpreter returns the Python of the active virtual environment, or else the usual name of one on the PATH.
func Interpreter() string {
	name, folder := "python3", "bin"
	if runtime.GOOS == "windows" {
		name, folder = "python.exe", "Scripts"
	}
	if environment := os.Getenv("VIRTUAL_ENV"); filepath.IsAbs(environment) {
		return filepath.Join(environment, folder, name)
	}
	return name
}

// WriteCaller puts Caller into a folder.
func WriteCaller(dir string) error {
	script, _ := scripts.ReadFile(Caller)
	return os.WriteFile(filepath.Join(dir, Caller), script, 0o666)
}

// Draft returns a job file for dir, made from a function's signature.
func Draft(ctx context.Context, interpreter, file, function, dir string) (string, error) {
	file, err := filepath.Abs(file)
	if err != nil {
		return "", err
	}
	scratch, err := os.MkdirTemp("", "atoll-init-")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(scratch)
	if err := os.CopyFS(scratch, scripts); err != nil {
		return "", err
	}
	draft, printed := filepath.Join(scratch, "job.yaml"), &output.Tail{Limit: 4 << 10}
	cmd := exec.CommandContext(ctx, interpreter, filepath.Join(scratch, drafter), file, function, draft)
	cmd.Dir, cmd.Stderr = dir, printed
	if err := cmd.Run(); err != nil {
		if said := strings.TrimSpace(printed.String()); said != "" {
			return "", errors.New(said)
		}
		return "", err
	}
	job, err := os.ReadFile(draft)
	return string(job), err
}

// A Question asks for one call.
type Question struct {
	ID          int64             `json:"id"`
	Arguments   map[string]any    `json:"arguments"`
	Environment map[string]string `json:"environment"`
	Outputs     []Output          `json:"outputs"`
}

// Output is a key of the dict that the function may return, and how many numbers it holds.
type Output struct {
	Name  string `json:"name"`
	Count int    `json:"count"`
}

// Float returns an argument that Python reads as a float, even if it is whole.
func Float(x float64) json.Number { return json.Number(strconv.FormatFloat(x, 'e', -1, 64)) }

// Exception is a call that failed in a process that lives on.
type Exception struct {
	Message   string `json:"error"`
	Traceback string `json:"traceback"`
}

func (e *Exception) Error() string { return e.Message }

// Read fills numbers from the line that answers q, or returns its *Exception.
func (q *Question) Read(line string, numbers []float64) error {
	var answer struct {
		Exception
		ID      int64  `json:"id"`
		Numbers string `json:"numbers"`
	}
	err := json.Unmarshal([]byte(strings.TrimPrefix(line, Mark)), &answer)
	words := strings.Fields(answer.Numbers)
	switch {
	case err != nil || answer.ID != q.ID || answer.Message == "" && len(words) != len(numbers):
		return fmt.Errorf("the function's process gave %s, which does not answer this call", text.Quote(line))
	case answer.Message != "":
		return &answer.Exception
	}
	for i := 0; i < len(words) && err == nil; i++ {
		numbers[i], err = strconv.ParseFloat(words[i], 64)
	}
	return err
}
