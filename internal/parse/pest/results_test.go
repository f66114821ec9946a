package pest

import (
	"strings"
	"testing"
)

func TestResultsHaveNoEscapeCodes(t *testing.T) {
	p := &Project{Parameters: []Parameter{{Name: "k\u009b2J"}}, Observations: []Observation{{Name: "o1\x1b[7m", Group: "h\a"}}}
	var par, rei strings.Builder
	if p.WritePar(&par, []float64{1}) != nil || p.WriteRei(&rei, []float64{1}) != nil {
		t.Fatal("cannot write")
	}
	if all := par.String() + rei.String(); strings.ContainsAny(all, "\x1b\a\u009b") || !strings.Contains(all, "o1[7m") {
		t.Errorf("got %q", all)
	}
}

func TestAOneSidedObservationCountsOnlyOnTheWrongSide(t *testing.T) {
	for group, want := range map[string][2]float64{"heads": {4, 16}, "l_heads": {0, 16}, "greater_than": {4, 0}} {
		o := Observation{Group: group, Value: 3, Weight: 2}
		if got := [2]float64{o.Misfit(2), o.Misfit(5)}; got != want {
			t.Errorf("%s gives %v, want %v", group, got, want)
		}
	}
}
