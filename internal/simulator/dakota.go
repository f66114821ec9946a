package simulator

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/number"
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
	if err := os.WriteFile(filepath.Join(r.Dir, dakotaParameters), e.dakotaFile(p), 0o666); err != nil {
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
	if err := e.complete(ctx, r, func(io.Reader) {}); err != nil {
		return err
	}
	err := readResult(ctx, r.Dir, dakotaResults, func(file io.Reader) error {
		note, err := output.Dakota(file, values, e.responses)
		if note != "" {
			e.note("%s: %s", dakotaResults, note)
		}
		return err
	})
	switch {
	case len(e.ExitCodes) > 0 || r.rejection != nil:
	case r.status != 0 && err != nil:
		return e.explainExit(r, fmt.Errorf("exit status %d; %w", r.status, err))
	case r.status != 0:
		e.note("the driver exited with status %d; as in Dakota, its results count unless the status is 255", r.status)
	}
	return err
}

// dakotaPath puts "." and the job's folder first on the PATH, as Dakota does with the folder that it starts in.
func (p *plan) dakotaPath(environment []string) []string {
	path := strings.Join([]string{".", p.JobDir, os.Getenv("PATH")}, string(os.PathListSeparator))
	others := slices.DeleteFunc(environment, func(entry string) bool { return strings.HasPrefix(strings.ToUpper(entry), "PATH=") })
	return slices.Clip(append(others, "PATH="+path))
}

// dakotaFile writes the parameters file, with the reals first, then the integers, then the strings.
func (p *plan) dakotaFile(point worker.Point) (file []byte) {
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
	line(len(p.responses), "functions")
	for i, response := range p.responses {
		line(1, fmt.Sprintf("ASV_%d:%s", i+1, response.Name))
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
