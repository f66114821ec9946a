package slurm

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
)

// ask runs one of Slurm's commands, and returns what it prints.
func ask(name string, args ...string) (string, error) {
	cmd := exec.Command(name, args...)
	// A user's own defaults, such as SQUEUE_PARTITION, would hide jobs and nodes.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, strings.ToUpper(name)+"_") })
	printed, err := cmd.Output()
	if failed, ok := errors.AsType[*exec.ExitError](err); ok && len(failed.Stderr) > 0 {
		err = errors.New(strings.TrimSpace(string(failed.Stderr)))
	} else if err != nil {
		err = fmt.Errorf("%s: %w", name, err)
	}
	return strings.TrimSpace(string(printed)), err
}

// tell runs one of Slurm's commands for a batch job, which can do no more about a failure than to log it.
func tell(log io.Writer, name string, args ...string) {
	if _, err := ask(name, args...); err != nil {
		_, _ = fmt.Fprintf(log, "%s %s: %v\n", name, strings.Join(args, " "), err)
	}
}
