package template

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/atoll-opt/atoll/internal/problem/variable"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

var (
	variables = []*atollv1.Variable{
		{Name: "k", Min: 0, Max: 9},
		{Name: "n", Min: 1, Max: 120, Integer: true},
		{Name: "façade", Choices: []string{"no", "béton", "1.10"}},
		{Name: "gauge", Choices: []string{"1.10", "2.5"}},
		{Name: "a:b", Min: -1, Max: 1},
	}
	point = []float64{0.30000000000000004, 7, 1, 0, -0.5}
)

func fill(source string, x []float64) (string, error) {
	t, err := Parse([]byte(source), variable.All(variables), "/my jobs", 20)
	if err != nil {
		return "", err
	}
	filled, err := t.Fill(x, 0)
	return string(filled), err
}

func TestFill(t *testing.T) {
	for source, want := range map[string]string{
		"{{k}} {{ n }} {{façade}} {{gauge}}":     "0.30000000000000004 7 béton 1.10",
		"{{k:%10.4e}}{{n:%5d}}|{{façade:%-6s}}|": "3.0000e-01    7|béton |",
		"{{k:%12.4D}} {{k:%g}} {{k:%+.2lf}}":     "  3.0000D-01 0.3 +0.30",
		"{{n:%03i}} {{n:%.1f}} {{gauge:%5.3f}}":  "007 7.0 1.100",
		"{{a:b}} {{a:b:%.2f}} {{job_dir}}/lib":   "-0.5 -0.50 /my jobs/lib",
		`{"a":{"b":{{n}}}} R={{{n}}}`:            `{"a":{"b":7}} R={7}`,
		"int m[2][2] = {{1,2},{3,4}}; {{}} {{":   "int m[2][2] = {{1,2},{3,4}}; {{}} {{",
		`{{"{{"}}other}}`:                        "{{other}}",
		"\xef\xbb\xbf\x00\x81a\r\n{{n}}\r\r\n\t": "\xef\xbb\xbf\x00\x81a\r\n7\r\r\n\t",
	} {
		if got, err := fill(source, point); got != want || err != nil {
			t.Errorf("%q gives %q, %v; want %q", source, got, err, want)
		}
	}
}

func TestEncodingsAreKept(t *testing.T) {
	for _, e := range append(wideEncodings, encoding{codec: charmap.Windows1252}) {
		for _, bom := range []string{"", e.bom} {
			other := "笻笻 𝛑" // in UTF-16 the first two are the bytes of braces
			if e.bom == "" {
				other = "€"
			}
			encode := func(s string) string {
				encoded, _ := e.codec.NewEncoder().String(other + " °C\r\n" + s + "\r\n")
				return bom + encoded
			}
			if got, err := fill(encode("{{façade:%6s}} {{n}}"), point); got != encode(" béton 7") {
				t.Errorf("%v with mark %q: got %q, %v", e.codec, bom, got, err)
			}
			if _, err := fill(encode("{{m}}"), point); err == nil || !strings.HasPrefix(err.Error(), "line 2: ") {
				t.Errorf("%v with mark %q: got %v, want an error on line 2", e.codec, bom, err)
			}
		}
	}
}

func TestErrors(t *testing.T) {
	for source, want := range map[string]string{
		"a\r\nb\rc\n{{K}}":  "line 4: unknown name {{K}}; did you mean {{k}}?",
		"{{width:%d}}":      `line 1: unknown name {{width}}; the variables are "k", "n"`,
		"\n{{k} ":           "line 2: {{k} lacks a closing brace",
		"{{k:10.4e}}":       "a format is one of C's",
		"{{k:%d}}":          "the variable is real",
		"{{façade:%.2s}}":   "cut the text short",
		"{{façade:%f}}":     `cannot write the choice "no"`,
		"{{gauge:%d}}":      `cannot write the choice "1.10"`,
		"{{job_dir:%9s}}":   "takes no format",
		"\n{{n:%2d}}":       `line 2: {{n:%2d}} overflows its width: "120" takes 3 columns`,
		"{{a:b:%10.4e}}":    `"-1.0000e+00" takes 11 columns`,
		"\n\n{{k:%5s}} end": `line 3: {{k:%5s}} overflows its width: "0.30000000000000004"`,
	} {
		if _, err := fill(source, point); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", source, err, want)
		}
	}
}

func TestNumbersWithoutAFormatKeepToTheWidth(t *testing.T) {
	if got, _ := fill("{{k}} {{k:%s}} {{k:%.15e}}", []float64{9.976072043586662e-05}); got != "9.97607204358666e-05 9.97607204358666e-05 9.976072043586662e-05" {
		t.Errorf("got %q", got)
	}
}

func TestUnfilled(t *testing.T) {
	for source, want := range map[string]string{
		"{{k}}\r\n{{ 0.1 * k }}": `line 2: "{{ 0.1 * k }}" holds the variable "k"`,
		"{{2K}}":                 `"k"`, "{{n|round}}": `"n"`, "{{k %f}}": `"k"`, "{{\nk\n}}": `"k"`, "{{10^{n}}}": `"n"`,
		"{{k}} {n:%5d}": "two braces", "${façade}": "two braces",

		".param k={{k}}\nR1 a b {k}": "", `{{"{{"}}k}}`: "", "{{{k}}} {{1,2},{3,n}} {{2*kk}} {{1+k2}}": "", `{"a":{"k":{{k}}}}`: "",
	} {
		parsed, err := Parse([]byte(source), variable.All(variables), "", 0)
		if err != nil {
			t.Fatal(err)
		}
		if got := parsed.Unfilled(); (len(got) == 0) != (want == "") || want != "" && !strings.Contains(got[0].Error(), want) {
			t.Errorf("%q gives %v, want %q", source, got, want)
		}
	}
}

func FuzzTemplate(f *testing.F) {
	for _, seed := range []string{"{{k}}", "a{{n:%5d}}\r\n", "\xff\xfe{\x00{\x00k\x00}\x00}\x00\x00", `{{"{{"}}`, "{{1,2},{3}}"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		parsed, err := Parse(data, variable.All(variables), "/jobs", 20)
		if err != nil {
			if fault, ok := errors.AsType[*Error](err); !ok || fault.Line < 1 {
				t.Fatalf("error without a line: %v", err)
			}
			return
		}
		parsed.Unfilled()
		filled, err := parsed.Fill(point, 0)
		first := bytes.IndexByte(data, '{')
		if first < 0 && !bytes.Equal(filled, data) {
			t.Fatalf("%q became %q", data, filled)
		}
		// A placeholder begins and ends within a code unit of its braces.
		head, tail := data[:max(first-3, 0)], data[min(bytes.LastIndexByte(data, '}')+4, len(data)):]
		if err == nil && (!bytes.HasPrefix(filled, head) || !bytes.HasSuffix(filled, tail)) {
			t.Fatalf("%q became %q", data, filled)
		}
	})
}
