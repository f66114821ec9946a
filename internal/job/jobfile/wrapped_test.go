package jobfile

import (
	"slices"
	"testing"
)

func TestAWrappedLineMayBeginWithADash(t *testing.T) {
	for written, want := range map[string][]string{
		"sim {{x}}\n    -n 4 # four threads":               {"sim", "{{x}}", "-n", "4"},
		"sim\n    --fast\n    - 4 # a\n  name: a":          {"sim", "--fast", "-", "4"},
		"sim \n\n    - a\n    -- b # c":                    {"sim", "-", "a", "--", "b"},
		"[sim, a\n      - b, c\n        - d] # e":          {"sim", "a - b", "c - d"},
		"[sim,\n    -1, '\n    -q']":                       {"sim", "-1", " -q"},
		"\n    - sim\n    - a\n      - b # c\n    - -n":    {"sim", "a - b", "-n"},
		"\n    - sim\n    - | # a\n      b\n      - c # d": {"sim", "b\n- c # d"},
	} {
		if got := mustLoad(t, smallJob("objective:\n  command: "+written)).Simulator.Command; !slices.Equal(got, want) {
			t.Errorf("%q gives %q, want %q", written, got, want)
		}
	}
	f := mustLoad(t, smallJob("variables:\n  - {name: x, min: 1, max: 9}\n  - {name: y, formula: 9\n      - x}\n  - {name: z, formula: y\n      - x\n      + 1, type: real}"))
	if v := f.Spec.Variables; len(v) != 3 || v[1].Formula != "9 - x" || v[2].Formula != "y - x + 1" {
		t.Errorf("got %v", v)
	}
}
