//go:build unix

package simulator

import (
	"testing"

	"github.com/atoll-opt/atoll/internal/job/spec"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestEveryProtocolGivesSeveralGoals(t *testing.T) {
	misfit := func(column string) Output {
		return Output{Column: column, Key: "t", Misfit: "sse", Observations: "seen.csv"}
	}
	for name, c := range map[string]struct {
		protocol, line string
		responses      []string
		outputs        map[string]Output
	}{
		"a line":   {Once, "echo 1 4 3", nil, nil},
		"a stream": {Stream, "while read x; do echo 1 4 3; done", nil, nil},
		"Dakota":   {Dakota, `grep -q ASV_2:sag $1 && printf '1 mass\n4 sag\n3 c\n' > $2`, nil, nil},
		"NOMAD":    {Nomad, "echo 1 3 4", []string{"OBJ", "PB", "OBJ"}, nil},
		"misfits and a formula": {Once, `printf 't,a,b\n1,1,2\n'`, nil,
			map[string]Output{"mass": misfit("a"), "sag": misfit("b"), "c": {Formula: "sag - mass"}}},
	} {
		t.Run(name, func(t *testing.T) {
			config := script(t, c.protocol, c.line)
			s := &atollv1.JobSpec{
				Variables: config.Variables, Goal: "mass", Goals: []*atollv1.Goal{{Name: "mass"}, {Name: "sag"}}, Constraints: []*atollv1.Constraint{{Name: "c"}},
			}
			config.Problem, config.Responses, config.Outputs = spec.Problem(s), c.responses, c.outputs
			write(t, config, "seen.csv", "t,a,b\n1,0,0\n")
			if d, err := config.Describe(); err != nil || d.Residuals != 0 || d.Intervals {
				t.Fatalf("got %+v, %v", d, err)
			}
			startProblem(t, config, spec.Announcement(s)).gives(at(1), 1, 4, 3)
			s.Goal, s.Goals[0], s.Goals[1] = "sag", s.Goals[1], s.Goals[0]
			startProblem(t, config, spec.Announcement(s)).gives(at(1), 4, 1, 3)
		})
	}
}
