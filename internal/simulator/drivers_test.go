//go:build unix

package simulator

import (
	"strings"
	"testing"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func driver(t *testing.T, protocol, body string, arguments ...string) *Config {
	c := script(t, protocol, "")
	c.Command = append([]string{"./driver.sh"}, arguments...)
	c.Variables = []*atollv1.Variable{
		{Name: "n", Integer: true}, {Name: "kind", Choices: []string{"no", "1.10"}}, {Name: "width"}, {Name: "depth"},
	}
	c.Problem = constrained([]*atollv1.Constraint{{Name: "mass", Equals: new(1.0)}, {Name: "stress", Max: new(1.0)}})
	write(t, c, "driver.sh", body)
	return c
}

func TestDakotaFiles(t *testing.T) {
	c := driver(t, Dakota, `#!/bin/sh
[ $# = 2 ] && [ $1 = $DAKOTA_PARAMETERS_FILE ] && [ $2 = $DAKOTA_RESULTS_FILE ] || exit 1
cp $1 "$(dirname "$0")/seen"; mkdir work; cd work; echo 10 f 20 30 > ../$2`)
	start(t, c).gives(at(17, 1, 1.5, 0.1), 10, 30, 20)
	const want = `                                          4 variables
                     1.5000000000000000e+00 width
                     1.0000000000000001e-01 depth
                                         17 n
                                       1.10 kind
                                          3 functions
                                          1 ASV_1:value
                                          1 ASV_2:stress
                                          1 ASV_3:mass
                                          2 derivative_variables
                                          1 DVV_1:width
                                          2 DVV_2:depth
                                          0 analysis_components
                                         17 eval_id
                                          0 metadata
`
	if got := readFile(t, c.JobDir, "seen"); got != want {
		t.Errorf("the parameters file is\n%s", got)
	}
}

func TestDakotaDrivers(t *testing.T) {
	x := at(1, 0, 0, 0)
	placed := `[ $# = 2 ] && [ -s ${2#--in=} ] && echo 1 2 3 > $1` // and no #! line
	start(t, driver(t, Dakota, placed, "{RESULTS}", "--in={PARAMETERS}")).gives(x, 1, 3, 2)
	start(t, driver(t, Dakota, "echo Fail > $2")).fails(x, `the driver reports "Fail"`)
	start(t, driver(t, Dakota, "echo 1 2 3")).fails(x, "wrote no file results.out")
}

func TestNomadDrivers(t *testing.T) {
	c := driver(t, Nomad, `cd /; cp "$1" "$(dirname "$0")/seen"; echo 1 2 3; echo log`)
	start(t, c).gives(at(3000000, 1, 1.5, 0.1), 1, 2, 3)
	if got := readFile(t, c.JobDir, "seen"); got != "3000000 1.10 1.5 0.1\n" {
		t.Errorf("the input file is %q", got)
	}
	for body, cause := range map[string]string{
		"echo 1 - 3": `constraint "mass" is NaN`, "echo 1 2": "expected 3", "echo 1 2 3; exit 1": "exit status 1",
	} {
		start(t, driver(t, Nomad, body)).fails(at(1, 0, 0, 0), cause)
	}
}

func TestNomadResponses(t *testing.T) {
	for _, responses := range []string{"PB CNT_EVAL obj - EB", "PB NOTHING value EXTRA_O stress", "mass STAT_SUM OBJ - CSTR"} {
		c := driver(t, Nomad, "echo 2 1 1 converged 3")
		c.Responses = strings.Fields(responses)
		start(t, c).gives(at(1, 0, 0, 0), 1, 2, 3)
	}
	for responses, want := range map[string]string{
		"OBJ PB": `no place for constraint "stress"`, "OBJ OBJ PB PB": "one too many", "OBJ mass mass": "one too many", "OBJ PB BP": "none of NOMAD's",
	} {
		c := driver(t, Nomad, "")
		c.Responses = strings.Fields(responses)
		if _, err := c.compile(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %s", responses, err, want)
		}
	}
}

func TestDakotaResponsesNameTheFunctions(t *testing.T) {
	c := driver(t, Dakota, `grep -q ASV_2:cost $1 && echo 2 1 3 > $2`)
	c.Responses = []string{"mass", "cost", "stress"}
	start(t, c).gives(at(1, 0, 0, 0), 1, 2, 3)
}

func TestDakotaPathAndExitStatus(t *testing.T) {
	x := at(1, 0, 0, 0)
	c := driver(t, Dakota, "echo $(staged.sh) f $(beside.sh) g 3 > $2; exit 1")
	c.Files = []string{"staged.sh"}
	write(t, c, "staged.sh", "#!/bin/sh\ncase $0 in ./*) echo 1; esac")
	write(t, c, "beside.sh", "#!/bin/sh\necho 2")
	j := start(t, c)
	j.gives(x, 1, 3, 2)
	j.noted("exited with status 1", `labelled "f", "g"`)
	start(t, driver(t, Dakota, "echo 1 2 3 > $2; exit 255")).fails(x, "exit status 255")
	start(t, driver(t, Dakota, "echo 1 2 3 > $2; kill -KILL $$")).fails(x, "killed")
	start(t, driver(t, Dakota, "exit 3")).fails(x, "exit status 3; the program wrote no file")
}
