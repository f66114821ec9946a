package jobfile

import (
	"slices"
	"testing"
)

// Parsers that descend from libyaml refuse each of these, so they guard a change of library.
func TestYAML12IsUnderstood(t *testing.T) {
	for written, want := range map[string][]string{
		`[sim, data?.csv, -?, run?x={{x}}]`: {"sim", "data?.csv", "-?", "run?x={{x}}"},
		`[sim, ::1, "a\/b"]`:                {"sim", "::1", "a/b"},
		`[&sim.v2 sim, *sim.v2]`:            {"sim", "sim"},
		"\n  -\tsim":                        {"sim"},
	} {
		if got := mustLoad(t, smallJob("objective:\n  command: "+written)).Simulator.Command; !slices.Equal(got, want) {
			t.Errorf("%s gives %q, want %q", written, got, want)
		}
	}
}

func TestASyntaxErrorNamesItsOwnLineNotThatOfItsBlock(t *testing.T) {
	wantError(t, smallJob("variables:\n  - name: x\n    min: 0\n   max: 1"), `5: not valid YAML at "max: 1"`)
}
