package output

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"testing"
)

// Whatever part of a number a pattern takes, the result is the number or an error.
func FuzzNeverHalfRead(f *testing.F) {
	f.Add(1e-3, uint8(0), uint8(0), uint8(3))
	f.Add(-1234.5, uint8(3), uint8(1), uint8(4))
	f.Add(1.5e-120, uint8(4), uint8(2), uint8(2))
	f.Fuzz(func(t *testing.T, x float64, style, skip, take uint8) {
		exponent, plain := strconv.FormatFloat(x, 'E', -1, 64), strconv.FormatFloat(x, 'f', -1, 64)
		printed := []string{
			exponent, strings.Replace(exponent, "E", "D", 1), plain, strings.Replace(plain, ".", ",", 1), strconv.FormatFloat(x, 'g', -1, 64),
		}[style%5]
		pattern := "^cost = .{" + strconv.Itoa(int(skip)%len(printed)) + "}(.{1," + strconv.Itoa(int(take)+1) + "})"
		got, err := read(t, Spec{Pattern: pattern}, strings.NewReader("cost = "+printed+"\n"))
		if err == nil && got != x && !math.IsNaN(x) {
			t.Fatalf("%s reads %s as %v", pattern, printed, got)
		}
	})
}

// Where a document is valid JSON, the result is what encoding/json reads.
func FuzzJSON(f *testing.F) {
	for _, seed := range []string{`{"a": [1, 2.5e3], "b": "\"{"}`, "[INFO]\n{\"a\":\n[NaN]}", "{\"a\": [1,\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, input string) {
		got, err := read(t, Spec{JSON: "a[-1]"}, strings.NewReader(input))
		var document map[string]any
		if json.Unmarshal([]byte(input), &document) != nil {
			return
		}
		if list, _ := document["a"].([]any); len(list) > 0 {
			if want, ok := list[len(list)-1].(float64); ok && (err != nil || got != want) {
				t.Fatalf("%q gives %v, %v; want %v", input, got, err, want)
			}
		}
	})
}

// No text or spec makes a reader panic, or fail in more than one line.
func FuzzReaders(f *testing.F) {
	f.Add("1,5;2\r\n", `(\S+)`)
	f.Add("1 f\n[ 2 ]", "a.b[0]")
	f.Add("t,a\n1,2\n", "a")
	f.Fuzz(func(t *testing.T, input, key string) {
		values := make([]float64, 2)
		_, dakota := Dakota(strings.NewReader(input), values, responses(len(values)))
		faults := []error{LastLine(strings.NewReader(input), values), Nomad(strings.NewReader(input), values, responses(len(values))), dakota}
		for _, s := range []Spec{{Pattern: key}, {JSON: key}, {Column: key}} {
			if reader, err := s.Compile(""); err == nil && !strings.Contains(key, "\n") {
				_, err = reader.Read(strings.NewReader(input))
				faults = append(faults, err)
			}
		}
		for _, err := range faults {
			if err != nil && strings.Contains(err.Error(), "\n") {
				t.Fatalf("%q", err)
			}
		}
	})
}
