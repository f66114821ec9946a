package simulator

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"sync"

	"github.com/atoll-opt/atoll/internal/simulator/output"
	"github.com/atoll-opt/atoll/internal/simulator/process"
	"github.com/atoll-opt/atoll/internal/simulator/protocol"
	"github.com/atoll-opt/atoll/worker"
)

// launcher stages the runs of one job.
type launcher struct {
	*plan
	notes       *notebook
	scratch     *process.Scratch
	environment []string
	programs    sync.Map // by name, which a choice may set
	// trial says that the runs are a check of the job file.
	trial bool
}

func newLauncher(p *plan, notes *notebook) (l *launcher, err error) {
	var first []string
	if p.protocol.JobFolderFirst {
		first = []string{".", p.JobDir}
	}
	p.command.noteReplacedGPUs(notes)
	l = &launcher{plan: p, notes: notes, environment: p.command.inherited(first...)}
	l.scratch, err = process.NewScratch()
	return l, err
}

// newRun makes a folder and a command for a point. The run is not nil, even with an error.
func (l *launcher) newRun(ctx context.Context, p worker.Point) (r *run, err error) {
	r = &run{launcher: l}
	dir, err := l.scratch.NewFolder()
	if err != nil {
		return r, &worker.Unavailable{Cause: fmt.Sprintf("cannot make a scratch folder: %v", process.WithoutPath(err))}
	}
	r.cmd = process.Command{Dir: dir, Grace: l.Grace}
	if r.steps, err = l.command.argumentsAt(p); err != nil {
		r.cmd.Args = r.steps[len(r.steps)-1]
		return r, err
	}
	if r.cmd.Env, err = l.environmentAt(p); err != nil {
		return r, err
	}
	if err := l.folder.stage(ctx, dir, p, l.notes); err != nil {
		return r, err
	}
	return r, r.inStep(l.prepareStep(r, 0))
}

func (l *launcher) environmentAt(p worker.Point) ([]string, error) {
	own, err := l.command.settingsAt(p)
	own = append(own, slotVar+"="+strconv.Itoa(p.Slot))
	if !l.protocol.LongLived {
		for name, value := range protocol.Identifiers(p) {
			own = append(own, name+"="+value)
		}
	}
	return slices.Concat(l.environment, own), err
}

// prepareStep makes one of a run's steps its command.
func (l *launcher) prepareStep(r *run, step int) error {
	r.step, r.cmd.Args, r.name, r.origin = step, slices.Clone(r.steps[step]), r.steps[step][0], ""
	r.stderr, r.stdout, r.status = output.Tail{Limit: stderrBytes}, output.Tail{Limit: stderrBytes}, 0
	found, err := l.locate(r)
	if err != nil {
		return err
	}
	if r.cmd.Path, r.origin = found.path, found.origin; r.origin == inFolder {
		r.cmd.Path = filepath.Join(r.cmd.Dir, r.cmd.Path)
	}
	if r.origin != onPath {
		r.cmd.Args[0] = r.cmd.Path // by which a program finds its own files
	}
	return nil
}

func (l *launcher) locate(r *run) (program, error) {
	// An earlier step may have built the program.
	if r.step > 0 && filepath.IsLocal(r.name) && filepath.Base(r.name) != r.name {
		if built, err := exec.LookPath(filepath.Join(r.cmd.Dir, l.folder.work, r.name)); err == nil {
			return program{filepath.Join(l.folder.work, filepath.Dir(r.name), filepath.Base(built)), inFolder}, nil
		}
	}
	if known, ok := l.programs.Load(r.name); ok {
		return known.(program), nil
	}
	found, err := l.folder.findProgram(r.name)
	if err == nil {
		l.programs.Store(r.name, found)
	}
	return found, err
}
