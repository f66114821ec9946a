package output

import (
	"strings"
	"testing"
)

// blocks is laid out as CalculiX's .dat file is.
const blocks = `
 displacements (vx,vy,vz) for set TIP and time  0.1000000E+01

        17 -8.000000E-14 -5.500000E+00 -3.000000E-10

 stresses (elem, integ.pnt.,sxx,syy) for set EALL and time  0.1000000E+01

         1   1  2.000000E+01  1.000000E+00
         1   2 -8.800000E+01  1.000000E+00
         2   1  6.000000E+01  1.000000E+00 _shell_0000000002
         2   2  4.000000E+00  1.000000E+00

 total mass for set EALL and time  0.1000000E+01

        1.099000E-02

 strains (elem, integ.pnt.,exx,eyy) for set EALL and time  0.1000000E+01

        11   1  9.000000E+02  1.000000E+00
`

func TestTake(t *testing.T) {
	for take, want := range map[string]float64{"": 4, "first": 20, "last": 4, "min": -88, "max": 60, "absmax": 88, "mean": -1, "sum": -4} {
		for _, s := range []Spec{{Column: "sxx", Take: take}, {Pattern: `^ +\d +\d +(\S+)`, Take: take}} {
			got, err := read(t, s, strings.NewReader(blocks))
			expect(t, take+" of "+s.Column+s.Pattern, got, err, want)
		}
	}
}

func TestTakeOfAwkwardText(t *testing.T) {
	column, pattern := Spec{Column: "q", Take: "max"}, Spec{Pattern: `q=(\S+)`, Take: "max"}
	for _, c := range []struct {
		spec  Spec
		input string
		want  any
	}{
		{Spec{Column: "vy"}, blocks, -5.5},
		{Spec{Column: "sxx", Take: "max"}, blocks + strings.Replace(blocks, "6.0", "7.0", 1), 70.0},
		{Spec{Column: "sxx", Take: "max"}, strings.Replace(blocks, "6.000000E+01", "************", 1), "Fortran prints stars"},
		{column, "Results (t, q)\nt q\n1 5\n2 4\n", 5.0},
		{column, "t,q\n1,5\n2,4\nTotal,9\n", 5.0},
		{column, "part,q\nwing,5\ntail,4\ntotal,9\n", "line 4: the last row"},
		{column, "t,q\n1,5\n2,\n3,4\n", "line 3"},
		{column, "t,q\n1,5\n2,1e20\n3,4\n", "looks like a code"},
		{column, "t,q\n", "no rows"},
		{pattern, "q=1 q=**** q=2", "match 2"},
		{pattern, "none", "never matches"},
	} {
		got, err := read(t, c.spec, strings.NewReader(c.input))
		expect(t, c.input, got, err, c.want)
	}
}

func TestEachMatchCountsOnce(t *testing.T) {
	// Each match is a pair of lines, so one that was cut at the end of a window would shift the rest.
	const pairs = windowBytes / 50
	pair := "1" + strings.Repeat(" ", 30) + "\r\n2" + strings.Repeat(" ", 90) + "\r\n"
	input := "5\n2\n" + strings.Repeat(pair, pairs)
	for take, want := range map[string]Result{"sum": {Value: pairs + 5, Matches: pairs + 1}, "first": {Value: 5, Matches: MostMatches}} {
		reader, err := Spec{Pattern: `^(\d) *\n\d`, Take: take}.Compile("")
		if err != nil {
			t.Fatal(err)
		}
		if got, err := reader.Read(strings.NewReader(input)); err != nil || got.Value != want.Value || got.Matches != want.Matches {
			t.Errorf("%s gives %+v, %v; want %+v", take, got, err, want)
		}
	}
}
