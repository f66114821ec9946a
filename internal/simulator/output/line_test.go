package output

import (
	"fmt"
	"strings"
	"testing"
)

type lineCase struct {
	input string
	count int
	want  string // the values, or a part of the error
}

func checkLines(t *testing.T, read func(string, []float64) error, cases []lineCase) {
	t.Helper()
	for _, c := range cases {
		values := make([]float64, c.count)
		err := read(c.input, values)
		if c.want[0] == '[' && (err != nil || fmt.Sprint(values) != c.want) ||
			c.want[0] != '[' && (err == nil || !strings.Contains(err.Error(), c.want)) {
			t.Errorf("%.80q gives %v, %v; want %s", c.input, values, err, c.want)
		}
	}
}

func TestLastLine(t *testing.T) {
	checkLines(t, func(s string, values []float64) error { return LastLine(strings.NewReader(s), values) }, []lineCase{
		{"log\n   1.0D-03 \t 2.5E+00  \r\n\r\n \n", 2, "[0.001 2.5]"},
		{"10%\r100%\r7", 1, "[7]"},
		{"\ufeff1E5", 1, "[100000]"},
		{utf16("log\r\n1 2\r\n"), 2, "[1 2]"},
		{"[1] 0.5 NA", 2, "[0.5 NaN]"},
		{"ans =\n\n    0.5000\n\n", 1, "[0.5]"},
		{"(np.float64(0.5), -inf)", 2, "[0.5 -Inf]"},
		{"[1, 5]", 2, "[1 5]"},
		{"NaN", 2, "[NaN NaN]"},
		{"1.5,2", 2, "[1.5 2]"},
		{"1.5,\t2", 2, "[1.5 2]"},
		{`"1.5" "2"`, 2, "[1.5 2]"},
		{"1,5;2,25", 2, "[1.5 2.25]"},
		{"1,234\t2", 2, "[1.234 2]"},
		{"1.234;2", 2, "[1.234 2]"},

		{" \n", 1, "printed nothing"},
		{"1,5", 1, `"1,5" is ambiguous`},
		{"1,5", 2, `"1,5" is ambiguous`},
		{"1,5 2,5", 2, "ambiguous"},
		{"1,5 2,5", 4, "ambiguous"},
		{"1.234;2,5", 2, "ambiguous"},
		{"1 234.5", 1, "2 numbers, expected only the value"},
		{"1", 3, "1 number, expected 3"},
		{"1.5\nDone", 1, `"Done" is not a number`},
		{"cost = 1.5", 1, `"cost = 1.5"`},
		{"1.5E+00-2.5E+00", 2, "not a number"},
		{"   1.0e+03 *\n\n    1.2345    0.0010\n", 2, "scaled by"},
		{strings.Repeat("1", 2*MaxLine), 1, "longer than"},
	})
}

func responses(count int) []Response {
	return []Response{{"value", 0}, {"stress", 1}, {"mass", 2}}[:count]
}

func TestNomad(t *testing.T) {
	checkLines(t, func(s string, values []float64) error {
		return Nomad(strings.NewReader(s), values, responses(len(values)))
	}, []lineCase{
		{"1.5 INF\nmore\n", 2, "[1.5 +Inf]"},
		{"nan -nan -", 3, "[NaN NaN NaN]"},
		{"1\n2\n", 2, "expected 2"},
		{"", 1, "printed nothing"},
	})
}

func TestDakota(t *testing.T) {
	checkLines(t, func(s string, values []float64) error {
		_, err := Dakota(strings.NewReader(s), values, responses(len(values)))
		return err
	}, []lineCase{
		{"1 2\t3", 3, "[1 2 3]"},
		{"  1.0D+00 f\r\n2\r\n3 c2\r\n", 3, "[1 2 3]"},
		{"1 obj_fn\n3 mass\n2 stress\n", 3, "[1 2 3]"},
		{"2 stress\n1 cost\n", 2, "[1 2]"},
		{"3 Mass\n2 stress\n1\n", 3, "[1 2 3]"},
		{"2 g\n1 obj_fn\n", 2, "[1 2]"},
		{"2 stress\n1 f\n3 g\n", 3, `do not tell apart "value"`},
		{"1 stress\n2 stress\n", 2, `two numbers are labelled as "stress"`},
		{"1 f\n[ 4 5 ]\n", 1, "[1]"},
		{"1 failure_rate", 1, "[1]"},
		{"\ufeff FAILED to converge 1", 1, `reports "FAILED"`},
		{"", 1, "0 numbers"},
		{"1 2", 1, "2 numbers"},
		{"f 1", 1, `"f" is not a number`},
		{"1 2,5", 1, "ambiguous"},
		{"1.5 E-03", 1, `"E-03" is not a number`},
	})
}
