//go:build unix

package simulator

import (
	"testing"

	"github.com/atoll-opt/atoll/internal/parse/number"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestRoundingFollowsEveryUse(t *testing.T) {
	for _, c := range []struct{ argument, deck, want string }{
		{"{{x}}", "", "9.976072043586662e-05"},
		{"", "{{x}}", "9.97607204358666e-05"},
		{"{{x:%.2e}}", "", "9.98e-05"},
		{"{{x:%g}}", "{{x:%12.3D}}", "9.976e-05"},
		{"{{x:%.7f}}", "{{x}} {{x:%.8e}}", "9.98e-05"},
		{"", "{{x:%10s}}", "9.9761e-05"},
	} {
		config := script(t, Once, c.argument)
		if c.deck != "" {
			config.Templates = []string{write(t, config, "deck", c.deck)}
		}
		d, err := config.Describe()
		must(t, err)
		if got := number.Format(d.Roundings[0].Round(9.976072043586662e-05)); got != c.want || len(d.Notes) > 0 {
			t.Errorf("%+v gives %s, %q", c, got, d.Notes)
		}
	}
}

func TestNotesOnWhatCannotReachTheProgram(t *testing.T) {
	c := script(t, Once, "{{small:%.3f}} {{n:%g}} {{n:%d}} {{gauge:%.1f}} {{gauge:%4s}}")
	c.Variables = []*atollv1.Variable{
		{Name: "small", Min: 1e-5, Max: 5e-4}, {Name: "n", Integer: true, Max: 1e7}, {Name: "gauge", Choices: []string{"1.10", "1.26"}},
	}
	c.Templates, c.Files = []string{write(t, c, "deck", "\n{{ 0.1 * n }}")}, []string{write(t, c, "forgotten", "{{n}}")}
	d, err := c.Describe()
	must(t, err)
	expectNotes(t, d.Notes, "from 1e-05 to 0.0005 as 0", "writes 9999999 as 10000000", "choice 1.26 as 1.3", `deck:2: "{{ 0.1 * n }}"`, "forgotten:1: {{n}}")
	start(t, c).noted(`a format rounds "small"`) // since this job's variables have no rounding
}
