package slurm

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// The commands of atoll that the batch scripts run.
const (
	CoordinatorCommand = "slurm-coordinator"
	WorkerCommand      = "slurm-worker"
)

// How long before its time limit a job is told of it.
const (
	coordinatorWarning = 2 * time.Minute
	workerWarning      = 5 * time.Minute
)

// Scripts are the texts of the two batch scripts.
type Scripts struct{ Coordinator, Workers string }

// OwnScripts returns those that run this program, given as one word of the shell.
func OwnScripts(program string) Scripts {
	script := func(command string, warning time.Duration, options ...string) string {
		options = append(options, "--open-mode=append", "--nodes=1", "--cpus-per-task=1", "--time=24:00:00", "--requeue", signalOption(warning))
		return fmt.Sprintf("#!/bin/sh\n#SBATCH %s\nexec %s %s \"$@\"\n", strings.Join(options, "\n#SBATCH "), program, command)
	}
	return Scripts{
		Coordinator: script(CoordinatorCommand, coordinatorWarning, "--job-name=atoll", "--output=atoll-%j.out"),
		Workers:     script(WorkerCommand, workerWarning, "--job-name=atoll-workers", "--output=atoll-%A_%a.out", "--array=1-4"),
	}
}

// ReadScripts returns a user's copies of those in deploy/slurm.
func ReadScripts(dir string) (Scripts, error) {
	coordinator, err := os.ReadFile(dir + string(filepath.Separator) + "coordinator.sbatch")
	if err != nil {
		return Scripts{}, err
	}
	workers, err := os.ReadFile(dir + string(filepath.Separator) + "workers.sbatch")
	return Scripts{string(coordinator), string(workers)}, err
}

func signalOption(warning time.Duration) string {
	return fmt.Sprintf("--signal=B:USR1@%d", warning/time.Second)
}

// directives returns the options in a script's #SBATCH lines. One that it cannot read is left to sbatch.
func directives(script string) (options Options) {
	for line := range strings.Lines(script) {
		if directive, found := strings.CutPrefix(line, "#SBATCH"); found {
			directive, _, _ = strings.Cut(directive, "#")
			inLine, _ := ParseOptions(strings.Fields(directive))
			options = append(options, inLine...)
		} else if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			break
		}
	}
	return options
}
