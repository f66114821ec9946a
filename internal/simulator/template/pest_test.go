package template

import (
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/pest"
	"github.com/atoll-opt/atoll/internal/problem/variable"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

var parameters = []*atollv1.Variable{
	{Name: "Ké", Min: -5, Max: 5e6}, {Name: "s", Min: 1e-12, Max: 1, Start: new(2e-12)}, {Name: "n", Max: 9999, Integer: true}, {Name: "c", Choices: []string{"clay"}},
}

func fillFields(source string, style pest.Style) (string, error) {
	t, err := ParsePEST([]byte(source), variable.All(parameters), &pest.Project{Style: style})
	if err != nil {
		return "", err
	}
	narrowest := make([]number.Rounding, len(parameters))
	for _, use := range t.Uses() {
		narrowest[use.Index] = narrowest[use.Index].And(use.Rounding)
	}
	if err := t.Narrow(narrowest); err != nil {
		return "", err
	}
	filled, err := t.Fill([]float64{-1.2345678901234567, 1.25e-7, 42, 0}, 0)
	return string(filled), err
}

func TestPESTFields(t *testing.T) {
	long := strings.Repeat("x", 100_000)
	for _, c := range []struct {
		source string
		style  pest.Style
		want   string
	}{
		{"ptf ~\n{{n}} ~ ké                  ~|", pest.Style{}, "{{n}}      -1.234567890123457|"},
		{"PTF $\r\n$KÉ           $\r\n", pest.Style{Single: true}, "     -1.2345679\r\n"},
		{"jtf #\n#Ké        ##Ké  #", pest.Style{}, "      -1.235-1.235"},
		{"\ufeffptf ~\n~ n ~~c   ~~s    ~", pest.Style{}, "   42  clay1.25E-7"},
		{"ptf \xa7\n\xb0 \xa7K\xe9  \xa7", pest.Style{}, "\xb0 -1.235"},
		{"ptf ~\n~s              ~", pest.Style{NoExponent: true}, "      0.000000125"},
		{"ptf ~\n~Ké          ~~ n ~", pest.Style{Single: true, ZeroPadded: true}, "-00001.234567900042"},
		{"ptf ~\n" + long + "~ n ~", pest.Style{}, long + "   42"},
	} {
		if got, err := fillFields(c.source, c.style); got != c.want {
			t.Errorf("%.50q gives %.50q, %v; want %.50q", c.source, got, err, c.want)
		}
	}
}

func TestPESTFaults(t *testing.T) {
	for source, want := range map[string]string{
		"~n  ~":                 "line 1: a PEST template begins with ptf",
		"ptf ab":                "line 1: the marker must be one character",
		"ptf ~\n\n~n  ~ ~n\n~":  `line 3: the marker "~" has no partner`,
		"ptf ~\n~k~":            `line 2: there is no parameter "k"`,
		"ptf ~\n~n     ~\n~n~":  `line 3: the field of "n" has 3 characters, which cannot hold 9999`,
		"ptf ~\n~s  ~":          `line 2: the field of "s" has 5 characters, in which 2e-12 would be written as 0`,
		"ptf ~\r\n\r\n~c~ ~ c~": `line 3: the field of "c" has 3 characters, which cannot hold clay`,
	} {
		if _, err := fillFields(source, pest.Style{}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q gives %v, want %s", source, err, want)
		}
	}
}

func FuzzPESTKeepsEveryColumn(f *testing.F) {
	f.Add("a ~ s    ~~n   ~\r\n~c    ~ ~s                        ~", uint8(0))
	f.Fuzz(func(t *testing.T, body string, flags uint8) {
		style := pest.Style{Single: flags&1 > 0, NoPoint: flags&2 > 0, NoExponent: flags&4 > 0, ZeroPadded: flags&8 > 0}
		_, _ = fillFields(body, style)
		filled, err := fillFields("ptf ~\n"+body, style)
		if plain := !strings.ContainsFunc(body, func(r rune) bool { return r == 0 || r > 127 }); err == nil && plain && len(filled) != len(body) {
			t.Errorf("%q gives %q", body, filled)
		}
	})
}
