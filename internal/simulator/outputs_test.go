//go:build unix

package simulator

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// startJob gives c the outputs of s, and opens it for s as a job file would complete that.
func startJob(t *testing.T, c *Config, s *atollv1.JobSpec) job {
	t.Helper()
	s.Variables, c.Problem = c.Variables, spec.Problem(s)
	d, err := c.Describe()
	must(t, err)
	s.Residuals, s.Series, s.Intervals = int64(d.Residuals), d.Series, d.Intervals
	return startProblem(t, c, spec.Announcement(s))
}

func oneLimit() *atollv1.JobSpec {
	return &atollv1.JobSpec{Constraints: []*atollv1.Constraint{{Name: "c", Max: new(1.0)}}}
}

func TestResidualsUnderEveryProtocol(t *testing.T) {
	for protocol, line := range map[string]string{
		Once: "echo {{x}} -4 7", Nomad: "echo {{x}} -4 7", Stream: "while read x; do echo $x -4 7; done",
		Dakota: "grep -q ASV_2:least_sq_term_2 params.in && echo 7 c {{x}} least_sq_term_1 -4 least_sq_term_2 > results.out",
	} {
		c := script(t, protocol, line)
		c.Residuals = 2
		startJob(t, c, oneLimit()).gives(at(3), 25, 7, 3, -4)
		start(t, c).gives(at(3), 25, 7) // for a job that does not ask for them

		other := problemOf(c)
		other.Residuals = 3
		if _, err := c.Objective(nil).Open(other); err == nil || !strings.Contains(err.Error(), "the job has 3 residuals") {
			t.Errorf("got %v", err)
		}
	}
}

func TestManyResidualsKeepTheirExactSum(t *testing.T) {
	c := script(t, Once, `[ {{x}} = 1 ] && r=0.5 || r=inf; yes $r | head -n 100000 | tr '\n' ' '`)
	c.Residuals = 100_000
	j := startJob(t, c, &atollv1.JobSpec{})
	values, err := j.evaluate(t.Context(), 1)
	if must(t, err); len(values) != 1+problem.MostStored || values[0] != 25_000 || math.Abs(problem.SumOfSquares(values[1:])-25_000) > 2500 {
		t.Errorf("%d values begin with %v", len(values), values[:3])
	}
	if values, err = j.evaluate(t.Context(), 2); err != nil || problem.Failed(values) || !math.IsInf(values[0], 1) {
		t.Errorf("infinite residuals give %v, %v", values[:3], err)
	}
}

func TestLongResidualsFitEveryProtocol(t *testing.T) {
	const numbers = `yes 5.0000000000000000e-01 | head -n 100000 | tr '\n' ' '`
	for protocol, line := range map[string]string{
		Once: numbers, Nomad: numbers, Dakota: numbers + " > results.out", Stream: "while read x; do " + numbers + "; echo; done",
	} {
		c := script(t, protocol, line)
		c.Residuals = 100_000
		start(t, c).gives(at(1), 25_000)
	}
}

func twoSeries(t *testing.T) *Config {
	t.Helper()
	c := script(t, Once, `printf 't,q\n1,{{x}}\n2,{{x}}\n' | tee sim.csv`)
	write(t, c, "a.csv", "t,q\n1,1\n2,2\n")
	write(t, c, "b.csv", "t,q\n1,NA\n2,4\n")
	c.Outputs = map[string]Output{"value": {Terms: []Output{
		{File: "sim.csv", Column: "q", Key: "t", Misfit: "sse", Observations: "a.csv"},
		{Column: "q", Key: "t", Misfit: "sse", Observations: "b.csv", Factor: new(4.0)},
	}}}
	return c
}

func TestAMisfitGivesItsSeriesAndResiduals(t *testing.T) {
	c, s := twoSeries(t), &atollv1.JobSpec{}
	startJob(t, c, s).gives(at(3), 9, 5, 1, 2, 1, -2)
	if row := s.Series[1].Rows[0]; !s.Intervals || s.Residuals != 3 || row.Observed != 4 || row.Scale != 2 || row.Keys[0] != "2" {
		t.Errorf("the job is %v", s)
	}
	start(t, c).gives(at(3), 9)

	worst := &atollv1.JobSpec{Maximize: true}
	if startJob(t, c, worst).gives(at(3), 9); worst.Residuals != 0 || worst.Intervals {
		t.Errorf("a search for the worst fit is %v", worst)
	}
}

func TestOutputsKeepTheDigestOfTheFirstRelease(t *testing.T) {
	c, observed := twoSeries(t), "t,q\r\n"+strings.Repeat("\r\n", 40_000)+"1,1\r\n"
	write(t, c, "a.csv", observed)
	misfit, other := c.Outputs["value"].Terms[0], Output{Pattern: `<c> (\S+)`}
	c.Outputs, c.Problem = map[string]Output{"value": misfit, "c": other}, spec.Problem(oneLimit())
	p, err := c.compile()
	must(t, err)
	for content, convert := range map[string]func([]byte) []byte{observed: withCRLF, strings.ReplaceAll(observed, "\r", ""): withLF} {
		encoded, _ := json.Marshal(map[string]any{"value": []any{misfit, []byte(content)}, "c": []any{other, nil}})
		sum := sha256.Sum256(encoded)
		if got, err := p.fingerprint().digests(convert); err != nil || got["outputs"] != hex.EncodeToString(sum[:16]) {
			t.Errorf("got %v, %v", got, err)
		}
	}
}

func TestFormulasUseOutputsAndVariables(t *testing.T) {
	for protocol, line := range map[string]string{Once: "echo 6", Stream: "while read x; do echo 6; done"} {
		c := script(t, protocol, line)
		c.Outputs = map[string]Output{"mass": {Formula: "2 * c"}, "c": {Formula: "sqrt(volume - x)"}, "volume": {}}
		s := oneLimit()
		s.Goal, s.Recorded = "mass", []string{"volume"}
		j := startJob(t, c, s)
		j.gives(at(2), 4, 2, 6)
		j.fails(at(7), "is NaN")

		for formula, want := range map[string]string{"volum": `"volum"`, "mass": "mass"} {
			c.Outputs["c"] = Output{Formula: formula}
			if _, err := c.Describe(); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v", formula, err)
			}
		}
	}
}
