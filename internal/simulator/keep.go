package simulator

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"github.com/hashicorp/go-hclog"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/simulator/process"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// keeper moves the folders that Config.Keep asks for to KeepDir/JOB/EVALUATION.
type keeper struct {
	dir       string
	rules     *atollv1.JobSpec
	log       hclog.Logger
	announced sync.Once

	mu   sync.Mutex
	best *standing
}

// standing is what ranks an evaluation.
type standing struct {
	violation, value float64
	evaluation       int64
}

func newKeeper(p *plan, job string, log hclog.Logger) *keeper {
	rules := &atollv1.JobSpec{Constraints: p.Constraints, Maximize: p.Maximize}
	return &keeper{dir: filepath.Join(p.KeepDir, folderName(job)), rules: rules, log: log}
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
	case errors.Is(fault, context.Canceled):
	case e.Keep == KeepAll, e.Keep == KeepFailed && fault != nil:
		e.keeper.keep(r.Dir, evaluation)
	case e.Keep == KeepBest && fault == nil:
		e.keeper.keepIfBest(r.Dir, evaluation, values)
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

func (k *keeper) keepIfBest(dir string, evaluation int64, values []float64) {
	s := &standing{value: values[0], evaluation: evaluation}
	if _, s.violation = spec.Score(k.rules, values); k.rules.Maximize {
		s.value = -s.value
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.best != nil && !s.beats(k.best) || !k.keep(dir, evaluation) {
		return
	}
	if k.best != nil && k.best.evaluation != evaluation {
		_ = process.Remove(k.path(k.best.evaluation))
	}
	k.best = s
}

func (s *standing) beats(other *standing) bool {
	return cmp.Or(cmp.Compare(s.violation, other.violation), cmp.Compare(s.value, other.value),
		cmp.Compare(s.evaluation, other.evaluation)) < 0
}
