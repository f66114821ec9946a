package output

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Against the observations 1, 2 and 6 its residuals are 1, 0 and -2.
const simulated = "date,flow\n2024-01-14,4\n2024-01-12,2\n2024-01-13,2\n2024-01-15,9\n"

func misfitOf(t *testing.T, s Spec, observations, table string) (float64, error) {
	t.Helper()
	s.Column, s.Key, s.Observations = "flow", "date", filepath.Join(t.TempDir(), "débit mesuré.csv")
	if err := os.WriteFile(s.Observations, []byte(observations), 0o600); err != nil {
		t.Fatal(err)
	}
	reader, err := s.Compile("")
	if err != nil {
		return 0, err
	}
	result, err := reader.Read(strings.NewReader(table))
	return result.Value, err
}

func TestMisfits(t *testing.T) {
	const observations = "day,q,w\n2024-01-12,1,2\n2024-01-13,2,1\n2024-01-14,6,1\n"
	for s, want := range map[*Spec]float64{
		{Misfit: "sse"}:               5,
		{Misfit: "rmse"}:              math.Sqrt(5.0 / 3),
		{Misfit: "mae"}:               1,
		{Misfit: "nse"}:               1 - 5.0/14,
		{Misfit: "sse", Weight: "w"}:  6,
		{Misfit: "rmse", Weight: "w"}: math.Sqrt(1.5),
		{Misfit: "mae", Weight: "w"}:  1,
		{Misfit: "nse", Weight: "w"}:  1 - 6.0/17,
	} {
		s.Observed, s.ObservedKey = "q", "day"
		if got, err := misfitOf(t, *s, observations, simulated); err != nil || math.Abs(got-want) > 1e-15 {
			t.Errorf("%s weighted by %q is %v, %v; want %v", s.Misfit, s.Weight, got, err, want)
		}
	}
}

func TestObservationsAsSaved(t *testing.T) {
	for observations, want := range map[string]any{
		"\ufeffDate, Flow \r\n2024-01-12,1\r\n\r\n2024-01-13,\"2\"\r\n2024-01-14,6E0":              5.0,
		"Rivi\xe8re\n\nDATE;FLOW\n12.01.2024;1,0\n13.01.2024;2,0\n14.01.2024;6,0\n16.01.2024;\n":   5.0,
		utf16("date\tflow\r\n1/12/2024\t1\r\n1/13/2024\t2\r\n1/14/2024\t6\r\n1/15/2024\t#N/A\r\n"): 5.0,
		"date,flow\n2024-01-12,1\n2024-01-12,4\n":                                                  5.0,

		"date,flow\n01/02/2024,1\n":    "01/02/2024",
		"date,flow\n2024-01-20,1\n":    "2024-01-20",
		"date,flow\n2024-01-12,~0.1\n": `"~0.1"`,
		"date,flow\n2024-01-12,inf\n":  "must be finite",
		"date,flow\n2024-01-12,NA\n":   "no observations",
		"date,flow\n2024-01-12,1\n,2":  "line 3",
		"date,level\n2024-01-12,1\n":   `"flow"`,
	} {
		got, err := misfitOf(t, Spec{Misfit: "sse"}, observations, simulated)
		expect(t, observations, got, err, want)
	}
}

func TestMisfitRefusals(t *testing.T) {
	const one = "date,flow,w\n2024-01-12,1,-1\n"
	got, err := misfitOf(t, Spec{Misfit: "sse", Weight: "w"}, one, simulated)
	expect(t, "a negative weight", got, err, "at least 0")
	got, err = misfitOf(t, Spec{Misfit: "nse"}, one, simulated)
	expect(t, "no spread", got, err, "observations that differ")
	got, err = misfitOf(t, Spec{Misfit: "sse"}, one, simulated+"2024-01-12,3\n")
	expect(t, "a key twice", got, err, "2024-01-12")
}

func TestKlingGupta(t *testing.T) {
	const observations = "date,flow\n1,1\n2,2\n3,6\n"
	for table, want := range map[string]float64{
		observations:                  1,
		"date,flow\n1,2\n2,4\n3,12\n": 1 - math.Sqrt2, // twice the mean and the deviation
		"date,flow\n1,2\n2,3\n3,7\n":  1 - 1.0/3,      // only the mean is off
		"date,flow\n1,5\n2,4\n3,0\n":  -1,             // a correlation of -1
		"date,flow\n1,3\n2,3\n3,3\n":  1 - math.Sqrt2, // flat, at the mean
	} {
		if got, err := misfitOf(t, Spec{Misfit: "kge"}, observations, table); err != nil || math.Abs(got-want) > 1e-14 {
			t.Errorf("%q gives %v, %v; want %v", table, got, err, want)
		}
	}
	got, err := misfitOf(t, Spec{Misfit: "kge"}, "date,flow\n1,-1\n2,1\n", observations)
	expect(t, "a mean of 0", got, err, "mean is not 0")
}

func TestLimitsAndTransforms(t *testing.T) {
	const (
		hours = "date,flow\n2024-01-30 23:00+02:00,1\n2024-01-31 00:00+02:00,2\n2024-01-31 23:00+02:00,4\n2024-02-01 00:00+02:00,8\n"
		zeros = "date,flow\n2024-01-01 00:00Z,0\n2024-03-01 00:00Z,0\n"
		steps = "date,flow\n1,0\n2,4\n3,9\n"
	)
	for _, c := range []struct {
		spec                Spec
		observed, simulated string
		want                any
	}{
		{Spec{From: "2024-01-31", To: "31 Jan 2024", Interpolate: true}, hours, zeros, 20.0},
		{Spec{To: "2024-01", Interpolate: true}, hours, zeros, 21.0},
		{Spec{To: "2024-01-31 00:00", Interpolate: true}, hours, zeros, 5.0},
		{Spec{From: "2024-01-31T21:30Z", Interpolate: true}, hours, zeros, 64.0},
		{Spec{From: "2"}, "date,flow\n1,<0.1\n2,5\n", steps, 1.0},
		{Spec{From: "2024-01-01"}, steps, steps, `from: "2024-01-01" is not a number`},
		{Spec{From: "1"}, "date,flow\nnorth,1\n", steps, "no key column has numbers or dates"},
		{Spec{Interpolate: true}, "date,flow\nnorth,1\n", steps, "no key column has numbers or dates"},
		{Spec{Transform: "sqrt"}, "date,flow\n1,1\n3,1\n", steps, 5.0},
		{Spec{Transform: "log"}, steps, steps, `line 2, column "flow": transform log needs values above 0, got 0`},
		{Spec{Transform: "log", From: "2"}, steps, steps, 0.0},
		{Spec{Transform: "log"}, "date,flow\n1,1\n", steps, `column "flow" at "1": transform log needs values above 0`},
		{Spec{Transform: "sqrt"}, steps + "4,-9999\n", steps, "looks like a code"},
		{Spec{Interpolate: true}, "date,flow\n3.001,9\n", steps + "4,-9999\n", "looks like a code"},
	} {
		c.spec.Misfit = "sse"
		got, err := misfitOf(t, c.spec, c.observed, c.simulated)
		expect(t, c.spec.From+c.spec.To+c.observed, got, err, c.want)
	}
}
