package number

import (
	"math"
	"strconv"
	"strings"
	"testing"
)

func same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

func TestParseReadsWhatProgramsPrint(t *testing.T) {
	for want, spellings := range map[float64][]string{
		0.001:        {"0.001", "1e-3", "1E-003", "1.0D-03", "0.1d-2", "1.0Q-03", ".001", "+.1E-02", "  1e-3\r\n", `"0.001"`, "'1e-3'", "np.float64(0.001)"},
		1e5:          {"1E5", "1e+05", "100000.", "0100000", "np.int64(100000)"},
		1e-100:       {"1.0-100", "1.000000-100", "0.1E-99"},
		-2.5e120:     {"-0.25+121", "−2.5e120"},
		12:           {"0x1.8p3", "0X1.8P+3"},
		math.Inf(1):  {"inf", "Inf", "+Infinity", "1.#INF00", "1.#INF00e+000", "1e999"},
		math.Inf(-1): {"-inf", "-INF", "-1.#INF"},
		math.NaN():   {"nan", "-nan", "NaN", "NA", "nan(ind)", "-nan(0x8000)", "-1.#IND00", "1.#QNAN", "NaNQ"},
	} {
		for _, s := range spellings {
			if got, err := Parse(s); !same(got, want) || err != nil {
				t.Errorf("Parse(%q) = %v, %v; want %v", s, got, err, want)
			}
		}
	}
}

func TestParseNeverReadsHalf(t *testing.T) {
	for _, s := range []string{
		"", "-", ".", "1,5", "1,234", "1.2.3", "1e", "e5", "12abc", "4.7k", "50%", "1 2", "1_000", "0x10", "1/2",
		"2024-01", "10.5-100", "1.5-2", "1-100", "1.0+2.0i", "*****", "--1", "infi", `"1`,
	} {
		if got, err := Parse(s); err == nil || !strings.Contains(err.Error(), strconv.Quote(s)) {
			t.Errorf("Parse(%q) = %v, %v; want an error that quotes it", s, got, err)
		}
	}
}

func TestOtherNumbersSettleTheMarks(t *testing.T) {
	const refused = -1
	for _, c := range []struct {
		others []string
		s      string
		want   float64
	}{
		{nil, "1,5", 1.5},
		{nil, "0,123", 0.123},
		{nil, "1234,567", 1234.567},
		{nil, "1,5E-03", 0.0015},
		{nil, "1,234.5", 1234.5},
		{nil, "1.234,5", 1234.5},
		{nil, "1\u202f234,5", 1234.5},
		{nil, "1'234.5", 1234.5},
		{nil, "1,234,567", 1234567},
		{nil, "1,234", refused},
		{nil, "1.234", refused},
		{nil, "1,2,3", refused},
		{nil, "12,34.5", refused},
		{nil, "5,", refused},
		{[]string{"7", "2,345"}, "1,234", refused},
		{[]string{"0,5"}, "1,234", 1.234},
		{[]string{"0,5"}, "1.234", refused},
		{[]string{"0.5"}, "1.234", 1.234},
		{[]string{"0.5"}, "1,234", refused},
		{[]string{"2,000.5"}, "1,234", 1234},
		{[]string{"2.000,5"}, "-1.234", -1234},
		{[]string{"0.5", "0,5"}, "1,234", refused},
	} {
		var n Notation
		for _, other := range c.others {
			n |= Shows(other)
		}
		got, err := n.Parse(c.s)
		if err != nil {
			got = refused
		}
		if got != c.want {
			t.Errorf("%q beside %q = %v, %v; want %v", c.s, c.others, got, err, c.want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"1.0D-03", "1.0-100", "-nan(ind)", "0x1p-2", "1.234,5", "'1'"} {
		f.Add(seed, 0.1)
	}
	f.Fuzz(func(t *testing.T, s string, x float64) {
		got, err := Parse(s)
		if want, goErr := strconv.ParseFloat(s, 64); goErr == nil && !strings.Contains(s, "_") && (err != nil || !same(got, want)) {
			t.Errorf("Parse(%q) = %v, %v; Go reads %v", s, got, err, want)
		}
		if marked, markedErr := DecimalPoint.Parse(s); err == nil && (markedErr != nil || !same(marked, got)) {
			t.Errorf("Parse(%q) = %v, but with a decimal point %v, %v", s, got, marked, markedErr)
		}
		for _, format := range []byte("efg") {
			printed := strings.Replace(strconv.FormatFloat(x, format, -1, 64), ".", ",", 1)
			if got, err := DecimalComma.Parse(printed); err != nil || !same(got, x) {
				t.Errorf("%q reads back as %v, %v", printed, got, err)
			}
		}
	})
}
