package simulator

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"github.com/hashicorp/go-hclog"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/simulator/process"
)

// keeper moves the folders that Config.Keep asks for to KeepDir/JOB/EVALUATION.
type keeper struct {
	dir       string
	log       hclog.Logger
	announced sync.Once

	mu   sync.Mutex
	best *ranked
}

// ranked is an evaluation and how good it was.
type ranked struct {
	outcome    problem.Outcome
	evaluation int64
}

func newKeeper(p *plan, job string, log hclog.Logger) *keeper {
	return &keeper{dir: filepath.Join(p.KeepDir, folderName(job)), log: log}
}

// folderName makes one harmless path element of a job's id, which comes from the wire.
func folderName(job string) string {
	const longest = 60 // characters, from the end, which is what differs between jobs of one name
	name := []rune(strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' {
			return r
		}
		return '_'
	}, job))
	return cmp.Or(string(name[max(len(name)-longest, 0):]), "job")
}

// dispose keeps or removes the folder of a run that has ended.
func (e *evaluator) dispose(r *run, evaluation int64, values []float64, fault error) {
	if r.Dir == "" {
		return
	}
	if e.watch != nil {
		e.watch(r)
	}
	switch {
	case blameless(fault):
	case e.Keep == KeepAll, e.Keep == KeepFailed && fault != nil:
		e.keeper.keep(r.Dir, evaluation)
	case e.Keep == KeepBest && fault == nil:
		e.keeper.keepIfBest(r.Dir, &ranked{e.Problem.Judge(values), evaluation})
	}
	if err := process.Remove(r.Dir); err != nil {
		e.log.Warn("cannot remove a scratch folder", "error", err)
	}
}

func (k *keeper) path(evaluation int64) string {
	return filepath.Join(k.dir, strconv.FormatInt(evaluation, 10))
}

func (k *keeper) keep(dir string, evaluation int64) bool {
	k.announced.Do(func() { k.log.Info("keeping evaluations' folders", "in", k.dir) })
	path := k.path(evaluation)
	err := errors.Join(os.MkdirAll(k.dir, 0o777), process.Remove(path)) // an evaluation may be repeated after a fault
	if err == nil && os.Rename(dir, path) != nil {
		err = os.CopyFS(path, os.DirFS(dir)) // to another file system
	}
	if err != nil {
		k.log.Warn("cannot keep an evaluation's folder", "evaluation", evaluation, "error", err)
	}
	return err == nil
}

func (k *keeper) keepIfBest(dir string, r *ranked) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.best != nil && !r.beats(k.best) || !k.keep(dir, r.evaluation) {
		return
	}
	if k.best != nil && k.best.evaluation != r.evaluation {
		_ = process.Remove(k.path(k.best.evaluation))
	}
	k.best = r
}

// beats gives a tie to the earlier evaluation, as the search does.
func (r *ranked) beats(other *ranked) bool {
	return cmp.Or(r.outcome.Compare(&other.outcome), cmp.Compare(r.evaluation, other.evaluation)) < 0
}
