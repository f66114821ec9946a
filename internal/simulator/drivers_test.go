//go:build unix

package simulator

import (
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
