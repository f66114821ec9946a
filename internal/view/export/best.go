package export

import (
	"fmt"
	"maps"
	"slices"

	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/view/describe"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Best writes the templates of a job file below dir, filled in with the job's
// best point. It returns their paths, and what the user should know before using them.
func Best(dir string, file *jobfile.File, job *atollv1.Job, s *atollv1.JobSpec) (paths, warnings []string, err error) {
	best := job.GetBest()
	switch {
	case file.Simulator == nil || len(file.Simulator.Templates) == 0:
		return nil, nil, fmt.Errorf("%s has no templates to fill; `atoll status %s` prints the best point", file.Path, job.GetId())
	case best == nil:
		return nil, nil, fmt.Errorf("job %s has no best point: no evaluation has given a value", job.GetId())
	}
	if paths, err = file.Simulator.WriteTemplates(dir, s.GetVariables(), best.GetX()); err != nil {
		return nil, nil, fmt.Errorf("cannot fill the templates of %s for job %s: %w", file.Path, job.GetId(), err)
	}
	return paths, append(Doubts(job), changes(file, s)...), nil
}

// Doubts says why a job's best point may not be the answer.
func Doubts(job *atollv1.Job) (warnings []string) {
	if !job.GetBest().GetFeasible() {
		warnings = append(warnings, "no point meets every constraint: this is the one of least violation")
	}
	if describe.Unmeasured(job.GetBest()) {
		warnings = append(warnings, "the point has not been measured again yet: it is the luckiest of noisy evaluations")
	}
	if state := job.GetState(); state == atollv1.JobState_JOB_STATE_RUNNING || state == atollv1.JobState_JOB_STATE_INTERRUPTED {
		warnings = append(warnings, "the job has not finished: this is its best point so far")
	}
	return warnings
}

// changes warns that the files may not give the value that the job found.
func changes(file *jobfile.File, s *atollv1.JobSpec) (warnings []string) {
	then, now := s.GetObjective().GetDigests(), file.Spec.GetObjective().GetDigests()
	either := maps.Collect(maps.All(then))
	maps.Copy(either, now)
	for _, key := range slices.Sorted(maps.Keys(either)) {
		if len(then) > 0 && then[key] != now[key] {
			warnings = append(warnings, fmt.Sprintf("objective.%s of %s is not as it was when the job ran", key, file.Path))
		}
	}
	files := func(s *atollv1.JobSpec) *atollv1.Objective {
		return &atollv1.Objective{Files: s.GetObjective().GetFiles()}
	}
	for _, change := range spec.ObjectiveChanges(files(s), files(file.Spec)) {
		warnings = append(warnings, change+" since the job ran")
	}
	return warnings
}
