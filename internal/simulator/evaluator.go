package simulator

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/simulator/process"
	"github.com/atoll-opt/atoll/internal/simulator/python"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
	"github.com/atoll-opt/atoll/worker"
)

// Objective offers c to a worker. Each job reads the templates and observations afresh.
func (c *Config) Objective(log hclog.Logger) worker.Objective {
	return worker.Objective{Name: c.Name, Version: c.Version, ComparesFiles: true, Open: func(job *atollv1.Problem) (worker.Evaluator, error) {
		e, err := c.open(job, log)
		if err != nil {
			return nil, blameMachine(err)
		}
		return e, nil
	}}
}

// evaluator runs the program for one job.
type evaluator struct {
	*plan
	notebook
	mapping     *mapping
	timeout     time.Duration
	environment []string
	programs    sync.Map // by name, which a choice may set
	scratch     *process.Scratch
	doubts      doubts
	keeper      *keeper
	streams     streams
	log         hclog.Logger
	// watch, if set, sees each run that has ended, before its folder goes.
	watch func(*run)
}

// open prepares to give a job the outputs that it asks for.
func (c *Config) open(job *atollv1.Problem, log hclog.Logger) (*evaluator, error) {
	p, err := c.compile()
	if err != nil {
		return nil, err
	}
	if log == nil {
		log = hclog.NewNullLogger()
	}
	e := &evaluator{plan: p, timeout: c.Timeout, environment: inherited(), log: log}
	if p.Protocol == Dakota {
		e.environment = p.dakotaPath(e.environment)
	}
	if timeout := job.GetObjective().GetTimeout().AsDuration(); timeout > 0 {
		e.timeout = timeout
	}
	if e.mapping, err = p.mapProblem(job.GetVariables(), problem.Declared(job)); err != nil {
		return nil, err
	}
	if err := e.compare(job.GetObjective()); err != nil {
		return nil, err
	}
	if err := p.compareFit(job); err != nil {
		return nil, err
	}
	e.noteRounding(job.GetVariables())
	e.keeper = newKeeper(p, job.GetJob(), log)
	e.scratch, err = process.NewScratch()
	return e, err
}

// Evaluate implements worker.Evaluator. Its error is a *worker.Failure, unless the candidate is blameless.
func (e *evaluator) Evaluate(ctx context.Context, p worker.Point, values []float64) (err error) {
	if p.X, err = e.mapping.point(p.X); err != nil {
		return &worker.Failure{Cause: err.Error()}
	}
	if e.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = worker.WithTimeout(ctx, e.timeout)
		defer cancel()
	}
	own := e.newReading()
	if e.longLived() {
		err = e.stream(ctx, p, own)
	} else {
		err = e.once(ctx, p, own)
	}
	if err == nil {
		e.mapping.fill(values, own)
	}
	return err
}

// Close implements worker.Evaluator.
func (e *evaluator) Close() error {
	e.streams.close()
	return e.scratch.Close()
}

// Grace tells the worker how long an evaluation may take to stop.
func (e *evaluator) Grace() time.Duration { return e.plan.Grace }

// failure gives an error the form in which the job records it.
func (e *evaluator) failure(err error, r *run) error {
	switch {
	case err == nil, blameless(err):
		return err
	case errors.Is(err, context.DeadlineExceeded):
		err = fmt.Errorf("timeout: no result within %v", e.timeout)
	}
	if exception, ok := errors.AsType[*python.Exception](err); ok {
		return &worker.Failure{Cause: err.Error(), Stderr: exception.Traceback}
	}
	return &worker.Failure{Cause: err.Error(), Stderr: r.lastWords()}
}

// valuesLine writes a point as stream and nomad programs read it.
func (p *plan) valuesLine(x []float64) []byte {
	line := make([]byte, 0, 24*len(x))
	for i, v := range p.Variables {
		if i > 0 {
			line = append(line, ' ')
		}
		line = append(line, number.FormatAs(v, x[i])...)
	}
	return append(line, '\n')
}
