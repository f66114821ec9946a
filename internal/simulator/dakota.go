package simulator

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/simulator/output"
	"github.com/atoll-opt/atoll/worker"
)

// The files' paths are relative, as in a Dakota work directory: drivers write "../$2".
const (
	dakotaParameters    = "params.in"
	dakotaResults       = "results.out"
	dakotaParametersVar = "DAKOTA_PARAMETERS_FILE"
	dakotaResultsVar    = "DAKOTA_RESULTS_FILE"
)

var dakotaTokens = strings.NewReplacer("{PARAMETERS}", dakotaParameters, "{RESULTS}", dakotaResults)

func (e *evaluator) dakota(ctx context.Context, r *run, p worker.Point, values []float64) error {
	functions := e.dakotaFunctions()
	names := problem.Names(functions)
	if err := os.WriteFile(filepath.Join(r.Dir, dakotaParameters), e.dakotaFile(p, names), 0o666); err != nil {
		return fmt.Errorf("cannot write %s: %w", dakotaParameters, withoutPath(err))
	}
	r.Env = append(r.Env, dakotaParametersVar+"="+dakotaParameters, dakotaResultsVar+"="+dakotaResults)
	placed := false
	for i, argument := range r.Args {
		r.Args[i] = dakotaTokens.Replace(argument)
		placed = placed || r.Args[i] != argument
	}
	if !placed {
		r.Args = append(r.Args, dakotaParameters, dakotaResults)
	}
	if err := e.execute(ctx, r, func(io.Reader) {}); err != nil {
		return err
	}
	return readResult(ctx, r.Dir, dakotaResults, func(file io.Reader) error {
		results, err := output.Dakota(file, names)
		for i, result := range results {
			values[functions[i].Place] = result
		}
		return err
	})
}

// dakotaFunctions returns the outputs in Dakota's order: the objective, the inequality
// constraints and the equality constraints.
func (p *plan) dakotaFunctions() []problem.Output {
	functions := p.Problem.With(problem.Goal)
	for _, equality := range []bool{false, true} {
		for _, c := range p.Problem.With(problem.Constraint) {
			if c.Limit.Equality() == equality {
				functions = append(functions, c)
			}
		}
	}
	return functions
}

// dakotaFile writes the parameters file, with the reals first, then the integers, then the strings.
func (p *plan) dakotaFile(point worker.Point, functions []string) (file []byte) {
	line := func(value any, tag string) { file = fmt.Appendf(file, "%43v %s\n", value, tag) }
	var reals []string
	line(len(p.Variables), "variables")
	for _, group := range []string{kindReal, kindInteger, kindChoice} {
		for i, v := range p.Variables {
			switch {
			case kind(v) != group:
			case group != kindReal:
				line(number.FormatAs(v, point.X[i]), v.Name)
			default:
				line(strconv.FormatFloat(point.X[i], 'e', 16, 64), v.Name)
				reals = append(reals, v.Name)
			}
		}
	}
	line(len(functions), "functions")
	for i, name := range functions {
		line(1, fmt.Sprintf("ASV_%d:%s", i+1, name))
	}
	line(len(reals), "derivative_variables")
	for i, name := range reals {
		line(i+1, fmt.Sprintf("DVV_%d:%s", i+1, name))
	}
	line(0, "analysis_components")
	line(point.Evaluation, "eval_id")
	line(0, "metadata")
	return file
}
