//go:build unix

package simulator

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
	"github.com/atoll-opt/atoll/worker"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// script returns a Config with one real variable, x, whose program is a line of shell.
func script(t testing.TB, protocol, line string) *Config {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "mes études [1]")
	must(t, os.Mkdir(dir, 0o700))
	return &Config{
		Name: "test", JobDir: dir, Protocol: protocol, Command: []string{"sh", "-c", line, "{{job_dir}}"},
		Variables: []*atollv1.Variable{{Name: "x", Min: 0, Max: 1000}}, Problem: constrained(nil),
	}
}

func constrained(constraints []*atollv1.Constraint) *problem.Problem {
	return spec.Problem(&atollv1.JobSpec{Constraints: constraints})
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// write puts a file beside the job file, with a run bit if it is a script.
func write(t testing.TB, c *Config, name, content string) string {
	t.Helper()
	path, mode := filepath.Join(c.JobDir, name), os.FileMode(0o600)
	if strings.HasSuffix(name, ".sh") {
		mode = 0o700
	}
	must(t, writeFile(context.Background(), path, mode, strings.NewReader(content)))
	return path
}

func readFile(t testing.TB, elements ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(elements...))
	must(t, err)
	return string(data)
}

func problemOf(c *Config) *atollv1.Problem {
	return &atollv1.Problem{Job: "test-1a2b", Variables: c.Variables, Constraints: problem.Names(c.Problem.With(problem.Constraint))}
}

// job is an evaluator that is open until the test ends.
type job struct {
	worker.Evaluator
	t     testing.TB
	width int
}

func start(t testing.TB, c *Config) job { return startProblem(t, c, problemOf(c)) }

func startProblem(t testing.TB, c *Config, p *atollv1.Problem) job {
	t.Helper()
	e, err := c.Objective(nil).Open(p)
	must(t, err)
	t.Cleanup(func() { must(t, e.Close()) })
	return job{e, t, problem.Declared(p).Width()}
}

func (j job) evaluate(ctx context.Context, x ...float64) ([]float64, error) {
	values := make([]float64, j.width)
	return values, j.Evaluate(ctx, worker.Point{X: x, Evaluation: int64(x[0]), Seed: 1<<63 + 1}, values)
}

func (j job) gives(x []float64, want ...float64) {
	j.t.Helper()
	if got, err := j.evaluate(j.t.Context(), x...); err != nil || !slices.Equal(got, want) {
		j.t.Errorf("%v gives %v, %#v; want %v", x, got, err, want)
	}
}

func (j job) fails(x []float64, cause string) worker.Failure {
	j.t.Helper()
	got, err := j.evaluate(j.t.Context(), x...)
	failure, ok := errors.AsType[*worker.Failure](err)
	if !ok || !strings.Contains(failure.Cause, cause) {
		j.t.Fatalf("%v gives %v, %#v; want a failure with %q", x, got, err, cause)
	}
	return *failure
}

func at(x ...float64) []float64 { return x }

// noted expects exactly one note for each of parts.
func (j job) noted(parts ...string) {
	j.t.Helper()
	expectNotes(j.t, j.Evaluator.(*evaluator).Notes(), parts...)
}

func expectNotes(t testing.TB, notes []string, parts ...string) {
	t.Helper()
	lacks := func(part string) bool { return !strings.Contains(strings.Join(notes, "\n"), part) }
	if len(notes) != len(parts) || slices.ContainsFunc(parts, lacks) {
		t.Errorf("the notes are %q, want %q", notes, parts)
	}
}
