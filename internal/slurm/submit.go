// Package slurm runs a job under Slurm, as one batch job for its coordinator and an array for its workers.
// It submits the two, and looks after each from within its allocation.
package slurm

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Request is a job to submit.
type Request struct {
	// Job is valid, and as the coordinator will run it.
	Job *atollv1.JobSpec
	// File is the job file, and Flags follow the scripts' other arguments.
	File    string
	Flags   []string
	Scripts Scripts
	// Workers is the most to ask for. With 0, the options or the script say.
	Workers int
	// Slots is each worker's. With 0, it has one for each CPU.
	Slots int
	// Options go to the workers, and those that they share to the coordinator too, before its own.
	Options, CoordinatorOptions Options
}

// Plan is a request, as calls of sbatch.
type Plan struct {
	// Notes say where it is not what a user may expect.
	Notes []string

	request              Request
	coordinator, workers []string
	output               string
}

// Plan works out what to ask of Slurm.
func (r Request) Plan() (*Plan, error) {
	environment := optionsIn(os.Getenv)
	own := slices.Concat(r.Options.shared(), r.CoordinatorOptions)
	ofCoordinator := slices.Concat(directives(r.Scripts.Coordinator), environment, own)
	ofWorkers := slices.Concat(directives(r.Scripts.Workers), environment, r.Options)
	array, notes, err := r.sizeArray(ofWorkers)
	if err != nil {
		return nil, err
	}
	return &Plan{
		Notes: notes, request: r, output: outputOf(ofCoordinator),
		coordinator: slices.Concat(own.words(), fitWarning(ofCoordinator, coordinatorWarning)),
		workers:     slices.Concat(r.Options.words(), fitWarning(ofWorkers, workerWarning), array),
	}, nil
}

// outputOf returns the pattern for a batch job's output file.
func outputOf(inForce Options) string {
	pattern := cmp.Or(inForce.value("output"), "slurm-%j.out")
	if filepath.IsAbs(pattern) {
		return pattern
	}
	return filepath.Join(inForce.value("chdir"), pattern)
}

// fitWarning shortens the usual warning for a short time limit, in which the job would do little but requeue itself.
func fitWarning(inForce Options, usual time.Duration) []string {
	warning := parseLimit(inForce.value("time")) / 4
	if warning == 0 || warning >= usual || "--signal="+inForce.value("signal") != signalOption(usual) {
		return nil
	}
	return []string{signalOption(max(warning, time.Minute/4))} // Slurm rounds a limit up to minutes
}

// Submission is a job in Slurm's queue.
type Submission struct {
	// Coordinator and Workers are Slurm's numbers.
	Coordinator, Workers string
	// Output is the coordinator's file.
	Output string
	// Where are the options with which Slurm's commands find the two.
	Where []string
}

// Refusal is sbatch's objection to one of the two batch jobs.
type Refusal struct{ error }

// Submit queues both batch jobs, or neither. What sbatch has to say of those that it takes goes to remarks.
func (p *Plan) Submit(remarks io.Writer) (s Submission, err error) {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return s, errors.New("there is no sbatch on PATH; run this on a machine from which you submit to Slurm")
	}
	r := p.request
	noArray := slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, arrayVariable+"=") })
	coordinator := batchJob{r.Scripts.Coordinator, p.coordinator, slices.Concat([]string{r.File}, r.Flags), noArray}
	s.Coordinator, s.Where, err = coordinator.submit(remarks)
	if err != nil {
		return s, Refusal{fmt.Errorf("sbatch refused the coordinator: %w\n"+
			"If only the workers belong in that partition or time limit, add --coordinator=--partition=NAME or --coordinator=--time=LIMIT", err)}
	}
	// These come last, so that no option of the user's can part the workers from their coordinator.
	options := slices.Concat(p.workers, s.Where, []string{"--dependency=after:" + s.Coordinator, "--job-name=" + workersName(s.Coordinator)})
	workers := batchJob{r.Scripts.Workers, options, slices.Concat([]string{r.File, s.Coordinator}, r.Flags), os.Environ()}
	s.Workers, _, err = workers.submit(remarks)
	if err != nil {
		if _, stays := ask("scancel", append(s.Where, s.Coordinator)...); stays != nil {
			return s, fmt.Errorf("sbatch refused the workers: %w\nThe coordinator, job %s, could not be cancelled: %w", err, s.Coordinator, stays)
		}
		return s, Refusal{fmt.Errorf("sbatch refused the workers, so the coordinator is cancelled too: %w", err)}
	}
	s.Output = strings.ReplaceAll(p.output, "%j", s.Coordinator)
	return s, nil
}

// workersName is how a coordinator finds its array.
func workersName(coordinator string) string { return "atoll-workers-" + coordinator }

// batchJob is one call of sbatch.
type batchJob struct {
	script             string
	options, args, env []string
}

func (b batchJob) submit(remarks io.Writer) (id string, where []string, err error) {
	// Only a script with a name can take arguments. Slurm keeps a copy of it.
	file, err := os.CreateTemp("", "atoll-*.sbatch")
	if err != nil {
		return "", nil, err
	}
	defer os.Remove(file.Name())
	_, err = file.WriteString(b.script)
	if err = errors.Join(err, file.Close()); err != nil {
		return "", nil, err
	}
	var said strings.Builder
	cmd := exec.Command("sbatch", slices.Concat([]string{"--parsable"}, b.options, []string{file.Name()}, b.args)...)
	cmd.Env, cmd.Stderr = b.env, &said
	printed, err := cmd.Output()
	if err != nil {
		return "", nil, errors.New(cmp.Or(strings.TrimSpace(said.String()), err.Error()))
	}
	found := jobNumber().FindSubmatch(printed)
	if found == nil {
		return "", nil, fmt.Errorf("it gave no job number, but %q", printed)
	}
	if said.Len() > 0 {
		_, _ = io.WriteString(remarks, said.String())
	}
	if len(found[2]) > 0 {
		where = []string{"--clusters=" + string(found[2])}
	}
	return string(found[1]), where, nil
}

// A site's wrapper of sbatch may print other lines too.
var jobNumber = lazy.Regexp(`(?m)^(\d+)(?:;(\S+))?$`)
