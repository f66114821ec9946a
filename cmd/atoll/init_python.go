package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/atoll-opt/atoll/internal/simulator/protocol/python"
)

// splitFunction takes MODEL.py:FUNCTION, if it is there, from the front of init's arguments.
func splitFunction(args []string) (file, function string, rest []string, err error) {
	if len(args) == 0 {
		return "", "", nil, nil
	}
	if file, function, ok := python.Split(args[0]); ok && filepath.Ext(file) != "" {
		return file, function, args[1:], nil
	}
	if len(args) > 1 || filepath.Ext(args[0]) == ".py" {
		err = fmt.Errorf("a Python function is named with its file, as in model.py:simulate, got %q", args[0])
	}
	return "", "", args, err
}

// pythonJob returns a job file, to be written at path, for a function in file.
func pythonJob(ctx context.Context, file, function, interpreter, path string) (string, error) {
	if _, err := os.Stat(file); err != nil {
		return "", err
	}
	program, err := exec.LookPath(cmp.Or(interpreter, python.Interpreter()))
	if err == nil {
		program, err = filepath.Abs(program)
	}
	if err != nil {
		return "", fmt.Errorf("cannot find Python; name it with --interpreter: %w", err)
	}
	job, err := python.Draft(ctx, program, file, function, filepath.Dir(path))
	if err != nil {
		return "", fmt.Errorf("%s:%s: %w", file, function, err)
	}
	if interpreter != "" {
		if filepath.Base(interpreter) != interpreter {
			interpreter = program // the job file may lie in another folder
		}
		job = strings.Replace(job, "objective:\n", "objective:\n  interpreter: "+strconv.Quote(interpreter)+"\n", 1)
	}
	return job, nil
}
