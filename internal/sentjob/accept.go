package sentjob

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/internal/cluster/bundle"
	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/simulator/process"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
	"github.com/atoll-opt/atoll/worker"
)

// Acceptor runs the jobs that a coordinator sends.
type Acceptor struct {
	Cache  Cache
	Logger hclog.Logger
}

// Open is a worker.Config's OpenSent.
func (a Acceptor) Open(ctx context.Context, conn grpc.ClientConnInterface, job *atollv1.Problem) (worker.Evaluator, error) {
	source := cached{bundle.Remote{FileServiceClient: atollv1.NewFileServiceClient(conn), Drafts: a.Cache.shelf}, a.Cache}
	c, err := Unpack(ctx, source, job.GetObjective().GetBundle())
	if errors.Is(err, errFetch) && !errors.Is(err, bundle.ErrInvalid) || errors.Is(err, errLost) || process.MachineFault(err) {
		return nil, &worker.Unavailable{Cause: err.Error()}
	} else if err != nil {
		return nil, err
	}
	e, err := c.open(job, a.Logger)
	if err != nil {
		if lost := c.check(true); lost != nil {
			err = &worker.Unavailable{Cause: lost.Error()}
		}
		return nil, errors.Join(err, c.Close())
	}
	a.Logger.Info("accepted a sent job", "job", job.GetJob(), "files", len(c.manifest.Files))
	return e, nil
}

// open returns an Evaluator whose Close closes c too.
func (c *Copy) open(job *atollv1.Problem, log hclog.Logger) (_ worker.Evaluator, err error) {
	if c.Simulator == nil {
		return nil, fmt.Errorf("%s has no command to run", c.Path)
	}
	if !filepath.IsAbs(c.Simulator.KeepDir) { // the copy does not outlive the job
		if c.Simulator.KeepDir, err = filepath.Abs("kept"); err != nil {
			return nil, err
		}
	}
	if !c.manifest.Partial { // each file came by its hash, and a credential that stayed behind is no difference
		job = proto.CloneOf(job)
		job.Objective.Files, job.Objective.Digests = nil, nil
	}
	inner, err := c.Simulator.Objective(log).Open(job)
	if err != nil {
		return nil, err
	}
	return &evaluator{simulatorEvaluator: inner.(simulatorEvaluator), copy: c}, nil
}

// simulatorEvaluator has the optional methods of a worker.Evaluator, which a wrapper must pass on.
type simulatorEvaluator interface {
	worker.Evaluator
	Notes() []string
	Grace() time.Duration
}

// evaluator tells the faults of a machine that nobody prepared for this job from those of its candidates.
type evaluator struct {
	simulatorEvaluator
	copy      *Copy
	succeeded atomic.Bool
}

var (
	// cannotStart matches the causes of a program that is missing or unfit, also as a shell reports it.
	cannotStart   = lazy.Regexp(`^(cannot find the program|cannot run )|\bexit status 12[67]\b`)
	missingModule = lazy.Regexp(`^ModuleNotFoundError: `)
)

func (e *evaluator) Evaluate(ctx context.Context, p worker.Point, values []float64) error {
	if err := e.checkCopy(false); err != nil {
		return err
	}
	err := e.simulatorEvaluator.Evaluate(ctx, p, values)
	if lost := e.checkCopy(err != nil); lost != nil { // even a success may be spoiled, as few scripts check what they read
		return lost
	}
	failure, failed := errors.AsType[*worker.Failure](err)
	if !failed {
		e.succeeded.CompareAndSwap(false, err == nil)
		return err
	}
	stderr := strings.TrimSpace(failure.Stderr)
	cause, lastLine := e.copy.relative(failure.Cause), e.copy.relative(stderr[strings.LastIndex(stderr, "\n")+1:])
	switch {
	case e.succeeded.Load(): // the program is here, so it is this candidate that leads it astray
	case missingModule().MatchString(lastLine):
		return &worker.Refusal{Cause: lastLine + "; install it on the worker, or list it in files if it is your own"}
	case cannotStart().MatchString(cause):
		return &worker.Refusal{Cause: strings.TrimSuffix(cause+": "+lastLine, ": ")}
	}
	if name := e.copy.unsent(failure.Cause + "\n" + stderr); name != "" {
		cause += fmt.Sprintf("; %s was not sent: if it is an input, list it in files", name)
	}
	return &worker.Failure{Cause: cause, Stderr: failure.Stderr}
}

// checkCopy has the job unpacked again if someone has cleaned the scratch folder.
func (e *evaluator) checkCopy(thoroughly bool) error {
	if lost := e.copy.check(thoroughly); lost != nil {
		return &worker.Unavailable{Cause: lost.Error(), Reopen: true}
	}
	return nil
}

// unsent returns the first path within the copy that a complaint names, and that is not there.
func (c *Copy) unsent(complaint string) string {
	for _, after := range strings.Split(complaint, c.dir+string(filepath.Separator))[1:] {
		name := after[:strings.IndexAny(after+"\n", "'\":\r\n")]
		firstWord, _, _ := strings.Cut(name, " ")
		if _, err := os.Stat(filepath.Join(c.dir, name)); err != nil && !isFile(filepath.Join(c.dir, firstWord)) {
			return name
		}
	}
	return ""
}

func (e *evaluator) Close() error {
	return errors.Join(e.simulatorEvaluator.Close(), e.copy.Close())
}
