package main

import (
	"encoding/json"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/view/describe"
	"github.com/atoll-opt/atoll/internal/view/progress"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// jobJSON is what --json prints of a job. Its fields are promised to users.
type jobJSON struct {
	Job         string        `json:"job"`
	Name        string        `json:"name"`
	Status      string        `json:"status"`
	StopReason  string        `json:"stop_reason"`
	Seed        uint64        `json:"seed"`
	Evaluations int64         `json:"evaluations"`
	Failed      int64         `json:"failed"`
	Generations int64         `json:"generations"`
	CacheHits   int64         `json:"cache_hits"`
	Seconds     float64       `json:"seconds"`
	Created     time.Time     `json:"created"`
	Best        *bestJSON     `json:"best"`
	Waiting     string        `json:"waiting_for,omitempty"`
	Hint        string        `json:"hint,omitempty"`
	Notes       []string      `json:"notes,omitempty"`
	Failures    []failureJSON `json:"failures,omitempty"`
	Error       string        `json:"error,omitempty"`
}

type bestJSON struct {
	Value         json.RawMessage `json:"value"`
	X             objectJSON      `json:"x"`
	Constraints   objectJSON      `json:"constraints"`
	Feasible      bool            `json:"feasible"`
	Violation     json.RawMessage `json:"violation"`
	Evaluation    int64           `json:"evaluation"`
	Outputs       objectJSON      `json:"outputs,omitempty"`
	Inactive      []string        `json:"inactive,omitempty"`
	StandardError json.RawMessage `json:"standard_error,omitempty"`
	Repeats       int64           `json:"repeats,omitempty"`
	Intervals     objectJSON      `json:"intervals,omitempty"`
	Fit           *fitJSON        `json:"fit,omitempty"`
}

// fitJSON is what goes with the intervals.
type fitJSON struct {
	Sigma        json.RawMessage   `json:"sigma"`
	Unsettled    bool              `json:"unsettled"`
	Undetermined objectJSON        `json:"undetermined,omitempty"`
	OnBound      []string          `json:"on_bound,omitempty"`
	Correlations []correlationJSON `json:"correlations,omitempty"`
}

type correlationJSON struct {
	A     string          `json:"a"`
	B     string          `json:"b"`
	Value json.RawMessage `json:"value"`
}

type failureJSON struct {
	Cause  string `json:"cause"`
	Count  int64  `json:"count"`
	Stderr string `json:"stderr"`
}

func newJobJSON(job *atollv1.Job, s *atollv1.JobSpec) jobJSON {
	out := jobJSON{
		Job: job.GetId(), Name: job.GetName(), Status: describe.State(job), StopReason: job.GetStopReason(),
		Seed: job.GetSeed(), Evaluations: job.GetEvaluations(), Failed: job.GetFailed(),
		Generations: job.GetGenerations(), CacheHits: job.GetCacheHits(),
		Seconds: job.GetSeconds(), Created: job.GetCreated().AsTime().Truncate(time.Second),
		Waiting: job.GetWaiting(), Hint: job.GetHint(), Notes: job.GetNotes(), Error: job.GetError(),
	}
	for _, f := range job.GetFailures() {
		out.Failures = append(out.Failures, failureJSON{f.GetCause(), f.GetCount(), f.GetStderr()})
	}
	if best := job.GetBest(); best != nil {
		out.Best = newBestJSON(best, s)
	}
	return out
}

func numberJSON(x float64) json.RawMessage { return json.RawMessage(number.JSON(x)) }

func newBestJSON(best *atollv1.Best, s *atollv1.JobSpec) *bestJSON {
	out := &bestJSON{
		Value: numberJSON(best.GetValue()), Feasible: best.GetFeasible(), Violation: numberJSON(best.GetViolation()),
		Evaluation: best.GetEvaluation(), Repeats: best.GetRepeats(),
	}
	if best.GetRepeats() > 1 {
		out.StandardError = numberJSON(best.GetStandardError())
	}
	inactive := describe.Inactive(s, best.GetX())
	for i, v := range s.GetVariables() {
		var value any = json.Number(number.FormatAs(v, best.GetX()[i]))
		if len(v.GetChoices()) > 0 {
			value = number.FormatAs(v, best.GetX()[i])
		}
		if out.X = append(out.X, memberJSON{v.GetName(), value}); inactive[i] {
			out.Inactive = append(out.Inactive, v.GetName())
		}
	}
	for i, c := range s.GetConstraints() {
		out.Constraints = append(out.Constraints, memberJSON{c.GetName(), numberJSON(best.GetConstraints()[i])})
	}
	if p := spec.Problem(s); p.Scalars() > 1 || s.GetGoal() != "" {
		for i, x := range describe.Outputs(best) {
			out.Outputs = append(out.Outputs, memberJSON{p.Outputs()[i].Name, numberJSON(x)})
		}
	}
	if fit := best.GetFit(); fit != nil && s != nil {
		out.Intervals, out.Fit = newFitJSON(fit, s.GetVariables(), inactive)
	}
	return out
}

func newFitJSON(fit *atollv1.Fit, variables []*atollv1.Variable, inactive []bool) (intervals objectJSON, out *fitJSON) {
	out = &fitJSON{Sigma: numberJSON(fit.GetSigma()), Unsettled: fit.GetUnsettled()}
	for i, e := range fit.GetEstimates() {
		if inactive[i] {
			continue
		}
		switch name := variables[i].GetName(); e.GetStatus() {
		case describe.Determined:
			intervals = append(intervals, memberJSON{name, []json.RawMessage{numberJSON(e.GetLow()), numberJSON(e.GetHigh())}})
		case describe.OnBound:
			out.OnBound = append(out.OnBound, name)
		case describe.Undetermined:
			with := []string{}
			for _, other := range e.GetWith() {
				with = append(with, variables[other].GetName())
			}
			out.Undetermined = append(out.Undetermined, memberJSON{name, with})
		}
	}
	for _, c := range fit.GetCorrelations() {
		out.Correlations = append(out.Correlations, correlationJSON{variables[c.GetA()].GetName(), variables[c.GetB()].GetName(), numberJSON(c.GetValue())})
	}
	return intervals, out
}

// objectJSON keeps the job file's order, which a map would lose.
type objectJSON []memberJSON

type memberJSON struct {
	name  string
	value any
}

func (o objectJSON) MarshalJSON() ([]byte, error) {
	out := []byte{'{'}
	for i, member := range o {
		pair, err := json.Marshal(map[string]any{member.name: member.value})
		if err != nil {
			return nil, err
		}
		if i > 0 {
			out = append(out, ',')
		}
		out = append(out, pair[1:len(pair)-1]...)
	}
	return append(out, '}'), nil
}

func printJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// jsonFlag is --json, and prints accordingly.
type jsonFlag bool

func (f *jsonFlag) add(cmd *cobra.Command) {
	cmd.Flags().BoolVar((*bool)(f), "json", false, "print the result as JSON")
}

func (f *jsonFlag) printJob(cmd *cobra.Command, job *atollv1.Job, s *atollv1.JobSpec) error {
	if *f {
		return printJSON(cmd.OutOrStdout(), newJobJSON(job, s))
	}
	progress.Summary(cmd.OutOrStdout(), job, s)
	return nil
}
