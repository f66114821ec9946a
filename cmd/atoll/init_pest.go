package main

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/atoll-opt/atoll/internal/job/jobfile"
)

const projectStarter = `# An Atoll job for a PEST project, which gives the variables, the command and the goal.
# Paths are relative to this file. docs/pest.md says what else may go here.

name: %q
objective:
  pest: %q
  # command: [sh, model.sh]      # in place of the project's
  # timeout: 30m                 # a model run that takes longer has failed
  # keep: failed                 # keep the folders of failed, best or all evaluations

# A variable here takes the place of the parameter of that name.
# variables:
#   - {name: k1, min: 0.1, max: 10, scale: log, start: 2}
# rules: ['k1 < k2']
# warm_start: case.par           # start from the values that PEST or Atoll found

stop:                            # the first rule reached ends the job
  evaluations: %d%s
  # time: 12h
  # target: 100                  # a value of the goal that is good enough

concurrency: slots               # keep every slot busy; a number gives the same answer on any machine
seed: 1
`

// projectJob returns a job file, to be written at path, that refers to a PEST control file.
func projectJob(control, path string) (string, error) {
	file, err := jobfile.Load(control)
	if err != nil {
		return "", err
	}
	project, remark := file.Simulator.Project, ""
	if project.OneRun {
		remark = "                 # as NOPTMAX is 0; raise it to search"
	}
	dir, err := filepath.Abs(filepath.Dir(path))
	reference, unrelated := filepath.Rel(dir, project.Path)
	if errors.Join(err, unrelated) != nil { // on another drive
		reference = project.Path
	}
	return fmt.Sprintf(projectStarter, file.Spec.GetName(), filepath.ToSlash(reference), file.Spec.GetStop().GetEvaluations(), remark), nil
}
