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
		"date,flow\n2024-01-12,<0.1\n": `"<0.1"`,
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
