package simulator

import (
	"context"
	"fmt"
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
	l = &launcher{plan: p, notes: notes, environment: p.command.inherited(first...)}
	l.scratch, err = process.NewScratch()
	return l, err
}

// newRun makes a folder and a command for a point. The run is not nil, even with an error.
func (l *launcher) newRun(ctx context.Context, p worker.Point) (r *run, err error) {
	r = &run{launcher: l, stderr: output.Tail{Limit: stderrBytes}, stdout: output.Tail{Limit: stderrBytes}}
	dir, err := l.scratch.NewFolder()
	if err != nil {
		return r, &worker.Unavailable{Cause: fmt.Sprintf("cannot make a scratch folder: %v", process.WithoutPath(err))}
	}
	r.cmd = process.Command{Dir: dir, Grace: l.Grace}
	if r.cmd.Args, err = l.command.argumentsAt(p); err != nil {
		return r, err
	}
	if r.cmd.Env, err = l.environmentAt(p); err != nil {
		return r, err
	}
	if err := l.folder.stage(ctx, dir, p, l.notes); err != nil {
		return r, err
	}
	return r, l.locate(r)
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

func (l *launcher) locate(r *run) error {
	r.name = r.cmd.Args[0]
	known, ok := l.programs.Load(r.name)
	if !ok {
		found, err := l.folder.findProgram(r.name)
		if err != nil {
			return err
		}
		known, _ = l.programs.LoadOrStore(r.name, found)
	}
	found := known.(program)
	if r.cmd.Path, r.origin = found.path, found.origin; r.origin == inFolder {
		r.cmd.Path = filepath.Join(r.cmd.Dir, r.cmd.Path)
	}
	if r.origin != onPath {
		r.cmd.Args[0] = r.cmd.Path // by which a program finds its own files
	}
	return nil
}
