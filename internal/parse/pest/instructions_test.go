package pest

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func follow(rows, output string) ([]float64, error) {
	in, err := parseInstructions("a.ins", "pif ~\n"+rows, "|")
	if err != nil {
		return nil, err
	}
	return in.Read(strings.NewReader(output))
}

var readings = []struct {
	rows, output string
	want         []float64
}{
	{"l1 !a!\n\nL2\n l1 !b! !c!", "1\n2\n3\n 4\t-5.5D-1\r\n", []float64{1, 4, -0.55}},
	{"l1 !a! !b! !dum! !DUM! !dummy!", "1,2,,x,2020-01-01, 3", []float64{1, 2, 3}},
	{"l1 !a! w w !b!", "1|x|2", []float64{1, 2}},
	{"~h =~ !a!\n~h =~!b!", "H = 0\nh = 1 h = 9\nh =2", []float64{1, 2}},
	{"~step~ ~ 10 ~ ~=~ !a!", "step 1 x = 1\nstep 10 x\nstep 10 x = 3", []float64{3}},
	{"l1 w ~h~ !a!", "a b\nc h 2", []float64{2}},
	{"l1 w w !a!", "  x,y  3", []float64{3}},
	{"l1 !a! ~%~ !b! ~-~ !c!", "3.5% 1e-5-7", []float64{3.5, 1e-5, 7}},
	{"l1 !dum! ~=~ !a!", "h=4", []float64{4}},
	{"l1 t3 !a!\nl1 t3 !b!\nl1 t3 !c!", "12345\n1 234\n1 2 3", []float64{45, 234, 3}},
	{"l1 [a]1:4 [b]5:8 [c]9:30", "1.252.50 -3  ", []float64{1.25, 2.5, -3}},
	{"l1 [b]3:3 [a]1:1", "1 2", []float64{2, 1}},
	{"l1 [a]5:5", "°C 7", []float64{7}},
	{"l1 [a]4:4", "\xb0C 7", []float64{7}},
	{"l1 (a)4:4 (b)8:11 (c)22:22", "-12.5e1   34.25 head1.5", []float64{-125, 34.25, 1.5}},
	{"l1 [a]1:3 (b)5:5", "1.52.5", []float64{1.5, 2.5}},
	{"l1 !a!\n& !b!\n&~x~ !c!", "1 2 x 3", []float64{1, 2, 3}},
	{"l1 !a!", "\xff\xfe1\x00.\x005\x00", []float64{1.5}},
	{"l1 !a! !b!", "1.0-100 1e-320", []float64{1e-100, 1e-320}},
}

func TestInstructions(t *testing.T) {
	for _, c := range readings {
		if got, err := follow(c.rows, c.output); !slices.Equal(got, c.want) {
			t.Errorf("%q reads %v, %v in %q, want %v", c.rows, got, err, c.output, c.want)
		}
	}
}

func TestFailedInstructionsSayWhereAndWhat(t *testing.T) {
	for _, c := range [][3]string{
		{"l1\nl1 w !a!", "x\nh *****", `line 2: "!a!" at a.ins:3 fails: "*****" is not a number: Fortran prints stars when a value overflows its format; from column 3 the line is "*****"`},
		{"l1 !a!", "NaN", `line 1: "!a!" at a.ins:2 fails: "NaN" is not a finite number`},
		{"l1 !a!", "12abc", `line 1: "!a!" at a.ins:2 fails: "12abc" is not a number`},
		{"l1 !a! !b!", "1 \n2", `line 1: "!b!" at a.ins:2 fails: there is no number`},
		{"l1 [a]1:4", "1 2 3", `line 1: "[a]1:4" at a.ins:2 fails: "1 2" is not a number`},
		{"l1 [a]7:9", "1", `line 1: "[a]7:9" at a.ins:2 fails: there is no number; the line is "1"`},
		{"l1 (a)2:3", "1   2", `line 1: "(a)2:3" at a.ins:2 fails: those columns are blank`},
		{"l1 w !a!", "x,1", `line 1: "w" at a.ins:2 fails: the line has no further word`},
		{"l1 !a! ~x~ !b!", "1 y\n2 x 3", `line 1: "~x~" at a.ins:2 fails: the marker is not in the rest of the line; from column 2 the line is " y"`},
		{"~a~ ~b~", "z\na c\na d", `line 2: "~b~" at a.ins:2 fails: the marker is not in the rest of the line, or of a later one`},
		{"~HEAD~", "error\nstop", `line 1: "~HEAD~" at a.ins:2 fails: the marker is not in that line, which is "error", or in any up to the last, line 2`},
		{"l3", "a\nb\n", `line 2: "l3" at a.ins:2 fails: the file ends there, with "b"`},
		{"l1", "", `line 1: "l1" at a.ins:2 fails: the file is empty`},
		{"l1\n!a!", "", "a.ins:3: a row begins with a line advance"},
		{"l1 !a!\nl1 !A!", "", `a.ins:3: the observation "A" is read twice; the first is on line 2`},
		{"l1 ~x", "", `a.ins:2: "~x" needs some text, and then a closing ~`},
		{"l0", "", "a.ins:2: l0 needs a number from 1"},
		{"l1 [a]5:2", "", `a.ins:2: "[a]5:2" needs a first and a last column`},
		{"l1 [a]", "", `a.ins:2: "[a]" is no instruction`},
	} {
		if _, err := follow(c[0], c[1]); err == nil || !strings.HasPrefix(err.Error(), c[2]) {
			t.Errorf("%q gives %v, want %s", c[0], err, c[2])
		}
	}
}

func FuzzInstructions(f *testing.F) {
	for _, c := range readings {
		f.Add("pif ~\n"+c.rows, c.output)
	}
	f.Fuzz(func(t *testing.T, source, output string) {
		in, err := parseInstructions("a.ins", source, "")
		if err != nil {
			return
		}
		values, err := in.Read(strings.NewReader(output))
		if err == nil && (len(values) != len(in.Names) || slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })) {
			t.Errorf("got %v for %q", values, in.Names)
		}
	})
}
