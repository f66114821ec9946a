package output

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/problem"
)

// compileList compiles misfits of the column flow against the observations 1, 2 and 6.
func compileList(t *testing.T, terms ...Spec) (*Reader, error) {
	t.Helper()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "gauge.csv"), []byte("date,flow,w\n2024-01-12,1,2\n2024-01-13,2,1\n2024-01-14,6,1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for i := range terms {
		terms[i].Column, terms[i].Key, terms[i].Observations = "flow", "date", "gauge.csv"
	}
	return Spec{Terms: terms}.Compile(dir)
}

func TestListsAndTheirResiduals(t *testing.T) {
	logs := math.Pow(math.Log(2), 2) + math.Pow(math.Log(4.0/6), 2)
	for _, c := range []struct {
		terms          []Spec
		value, squares float64
		leastSquares   bool
	}{
		{[]Spec{{Misfit: "rmse"}}, math.Sqrt(5.0 / 3), 5.0 / 3, true},
		{[]Spec{{Misfit: "sse", Factor: new(2.0), Weight: "w"}, {Misfit: "sse", Transform: "log"}}, 12 + logs, 12 + logs, true},
		{[]Spec{{Misfit: "sse"}, {Misfit: "nse", Factor: new(-7.0)}}, 5 - 7 + 2.5, 7.5, true},
		{[]Spec{{Misfit: "rmse", Factor: new(3.0)}, {Misfit: "mae"}}, math.Sqrt(15) + 1, 15 + 5.0/3, false},
	} {
		reader, err := compileList(t, c.terms...)
		if err != nil {
			t.Fatal(err)
		}
		results := make([]Result, len(c.terms))
		for i, part := range reader.Parts() {
			if results[i], err = part.Read(strings.NewReader(simulated)); err != nil {
				t.Fatal(err)
			}
		}
		got := Sum(results)
		if squares := problem.SumOfSquares(got.Residuals); math.Abs(got.Value-c.value) > 1e-13 || math.Abs(squares-c.squares) > 1e-13 ||
			reader.LeastSquares() != c.leastSquares || len(got.Series) != len(c.terms) {
			t.Errorf("%+v gives %+v, whose squares sum to %v; want %v and %v", c.terms, got, squares, c.value, c.squares)
		}
	}
}

func TestSeriesAreDescribed(t *testing.T) {
	reader, err := compileList(t, Spec{Misfit: "sse", Factor: new(2.0), Weight: "w"}, Spec{Misfit: "sse", Transform: "log"})
	if err != nil {
		t.Fatal(err)
	}
	first, want := reader.Series[0], Observation{Keys: []string{"2024-01-12"}, Position: 1705017600, Observed: 1, Scale: 2}
	if got := first.Row(0); !reflect.DeepEqual(got, want) || first.Count != 3 || !first.Times || first.Name != "flow" || reader.Series[1].Name != "flow, log" {
		t.Errorf("got %+v of %+v, and %+v", got, first, reader.Series[1])
	}
}

func TestBadListsNameTheTermAndKey(t *testing.T) {
	for second, key := range map[*Spec]string{
		{Misfit: "kge"}:                     "factor",
		{Misfit: "mae", Factor: new(-1.0)}:  "factor",
		{Misfit: "sse", Factor: new(0.0)}:   "factor",
		{Misfit: "sse", Transform: "exp"}:   "transform",
		{Misfit: "sse", From: "3"}:          "from",
		{Misfit: "sse", To: "01/02/2024"}:   "to",
		{Misfit: "sse", From: "2025-01-01"}: "observations",
		{Misfit: "sse", Sheet: "a"}:         "sheet",
		{Misfit: "sse", Take: "max"}:        "take",
		{}:                                  "",
	} {
		_, err := compileList(t, Spec{Misfit: "sse"}, *second)
		if fault, ok := errors.AsType[*SpecError](err); !ok || fault.Key != key || fault.Term != 2 {
			t.Errorf("%+v gives %#v, want an error in %q", second, err, key)
		}
	}
}
