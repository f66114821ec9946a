package output

import (
	"fmt"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/parse/table"
)

func TestLayouts(t *testing.T) {
	const (
		wells = "P1 3 10.5 0.2\nP1 4 11.5 0.3\nP1 5 12.5 0.4\n"
		nodes = "node,3,1\nwest,7,8\neast,9,10\n"
		reach = "Reach output\n\n" +
			"       RCH     AREAkm2 FLOW_OUTcms     TOT Nkg\n" +
			"REACH    1  1.2050E+02  1.1000E+00  9.0000E+02\n" +
			"REACH    2  2.4100E+02  3.2000E+00  8.0000E+02\n"
		touching = "       RCH  SED_INtons SED_OUTtonsSEDCONCmg/kg     TOT Nkg     TOT Pkg\n" +
			"REACH    1  1.0000E+00  2.0000E+00  3.0000E+00  4.0000E+00  5.0000E+00\n"
		askew  = "       RCH  AREA  FLOW  TOT N\nREACH    1     120.5     1.1     900\n"
		forces = "# Forces\n# Time   forces(pressure viscous)\tmoments(pressure viscous)\n" +
			"1 \t((1.5 20 0) (0.5 0.1 0)) ((0 0 3) (0 0 0.2))\n2 \t((1.4 21 0) (0.4 0.1 0)) ((0 0 3) (0 0 0.2))\n"
		probe  = "t\tU\tp\n1\t(1 2 3)\t7\n2\t(4 5 6)\t8\n"
		timing = "Loop time of 0.41 on 1 procs\n\nPerformance: 21.1 tau/day, 487.8 timesteps/s\n99.2% CPU use with 1 MPI tasks\n  4000 atoms\n"
		run    = "thermo_style custom step temp\nrun 200\nStep Temp PotEng\n0 1.2 -6\n200 0.9 -5\n" + timing
		runs   = run + "Step Temp PotEng Press\n200 0.8 -4 1\n400 0.7 -3 1\n" + timing
		plots  = "# t x\n1 5\n2 6\n\n1 7\n2 8\n\n1 9\n"
		title  = "\n stresses (elem, integ.pnt.,sxx,sxy) for set A and time 1.0\n\n"
		steps  = title + " 1 1 3.0 4.0\n 2 1 5.0 12.0\n" + title + " 1 1 6.0 8.0\n 2 1 0.0 1.0\n"
	)
	names := func(list string) table.Header { return table.Header{Names: strings.Fields(list)} }
	for _, c := range []struct {
		spec  Spec
		input string
		want  any
		note  string
	}{
		{Spec{Column: "3", Take: "max"}, wells, 12.5, ""},
		{Spec{Column: "3", Row: 1}, "Wells\n" + strings.ReplaceAll(wells, " ", ";"), 10.5, ""},
		{Spec{Column: "3", Take: "max"}, strings.Replace(wells, "10.5", "high", 1), `"high" is not a number`, ""},
		{Spec{Column: "2", Row: 1}, "7 120 A\n8 135 A:e\n9 128 A\n", 120.0, ""},
		{Spec{Column: "2020", Take: "sum"}, "site,2020,2021\nwest,1,2\neast,3,4\n", 4.0, ""},
		{Spec{Column: "3"}, nodes, 9.0, "in place 2; if the first line is a row, add header: false"},
		{Spec{Column: "2", Take: "min"}, "A 2 5\nB 3 6\n", 3.0, "add header: false"},
		{Spec{Column: "2"}, nodes, "if the first line is a row, add header: false", ""},
		{Spec{Column: "3", Header: table.Header{Line: 1}}, nodes, 9.0, ""},
		{Spec{Column: "3", Take: "sum", Header: table.Header{None: true}}, nodes, 19.0, ""},
		{Spec{Column: "3", Header: table.Header{Line: 9}}, nodes, "line 9 should be the header", ""},

		{Spec{Column: "FLOW_OUTcms"}, reach, 3.2, ""},
		{Spec{Column: "TOT Nkg"}, reach, 800.0, ""},
		{Spec{Column: "4"}, reach, 3.2, ""},
		{Spec{Column: "SED_OUTtons"}, touching, 2.0, ""},
		{Spec{Column: "TOT Pkg"}, touching, 5.0, ""},
		{Spec{Column: "q"}, "               time      q\n2024-01-01 12:00:00    1.5\n", 1.5, ""},
		{Spec{Column: "FLOW"}, askew, 120.5, "each heading may belong to the next column"},
		{Spec{Column: "Q"}, " RCH Q TOT N\nREACH 1 2 3\nREACH 4 5 6\n", 4.0, "list the names under header"},
		{Spec{Column: "flow", Header: names("kind rch area flow n")}, askew, 1.1, ""},
		{Spec{Column: "flow", Header: names("rch area flow")}, askew, "header's 3 names; line 2 has", ""},

		{Spec{Column: "2"}, forces, 1.4, ""},
		{Spec{Column: "13", Row: 1}, forces, 0.2, ""},
		{Spec{Column: "fy"}, "# Time \t(fx fy fz)\n1\t(1 2 3)\n", 2.0, ""},
		{Spec{Column: "3"}, "1,\"[1.5, 2.5]\"\n", 2.5, ""},
		{Spec{Column: "p"}, probe, 8.0, ""},
		{Spec{Column: "v", Header: names("t u v w p")}, probe, 5.0, ""},

		{Spec{Column: "PotEng"}, run, -5.0, `"Loop" was left out`},
		{Spec{Column: "Temp", Take: "min", Until: "^Loop"}, runs, 0.9, ""},
		{Spec{Column: "Temp", Block: 1, Until: "^Loop"}, runs, 0.9, ""},
		{Spec{Column: "Temp", Block: table.LastBlock, Row: 1, Until: "^Loop"}, runs, 0.8, ""},
		{Spec{Column: "Temp", Block: 2}, runs, 0.7, `"Loop" was left out`},
		{Spec{Column: "Temp", Block: 3}, runs, "there is no block 3", ""},
		{Spec{Column: "b", Block: 2}, "a,b\n1,2\na,b\n1,3\n2,?\n", `line 5, column "b"`, "unlike"},
		{Spec{Column: "b"}, "a b c\n1 2 3\nWARNING: slow\n2 diverged\n", "line 4", "left out"},
		{Spec{Column: "2", Block: 2, Take: "sum"}, plots, 15.0, ""},

		{Spec{Formula: "hypot(sxx, sxy)", Take: "max"}, steps, 13.0, "block picks one"},
		{Spec{Formula: "hypot(sxx, sxy)", Take: "max", Block: 2}, steps, 10.0, ""},
		{Spec{Formula: "`flow rate` * 2", Row: 1}, "t,Flow rate (l/s)\n1,4\n2,5\n", 8.0, ""},
		{Spec{Formula: "sxx / t", Take: "max"}, steps, "takes only columns", ""},
		{Spec{Formula: "a + b", Take: "max"}, "a,b\n1,2\n2,-9999\n", "looks like a code", ""},
		{Spec{Column: "q (m3/s)"}, "t,q (cfs)\n1,4\n", 4.0, "its unit is another"},

		{Spec{Column: "3", Take: "mean", Count: 3}, wells, 11.5, ""},
		{Spec{Column: "3", Take: "mean", Count: 4}, wells, "the number of rows is 3, but count is 4", ""},
		{Spec{Pattern: `P1 (\d)`, Count: 2}, wells, "the number of matches is 3, but count is 2", ""},
	} {
		reader, err := c.spec.Compile("")
		if err != nil {
			t.Fatal(err)
		}
		got, err := reader.Read(strings.NewReader(c.input))
		about := fmt.Sprintf("%s%s of %s", c.spec.Column, c.spec.Formula, c.input)
		expect(t, about, got.Value, err, c.want)
		expectNote(t, about, got.Notes, c.note)
	}
}

func TestBlocksGoOnFromPartToPart(t *testing.T) {
	const rows = 60_000
	long := "step,cost\n" + strings.Repeat("1234567,1\n", rows)
	for block, want := range map[int]float64{1: rows, 2: 5, 3: rows + 2, table.LastBlock: rows + 2} {
		got, err := read(t, Spec{Column: "cost", Take: "sum", Block: block}, strings.NewReader(long+"step,cost\n1,5\n"+long+"2,2\n"))
		expect(t, fmt.Sprint("block ", block), got, err, want)
	}
}
