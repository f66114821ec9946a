package export_test

import (
	"io"
	"math"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	"github.com/atoll-opt/atoll/internal/view/bestfit"
	"github.com/atoll-opt/atoll/internal/view/export"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestFit(t *testing.T) {
	row := func(simulated float64, keys ...string) []evaluation.Row {
		return []evaluation.Row{{Observation: &atollv1.Observation{Keys: keys, Observed: 3.5}, Simulated: simulated, Residual: simulated - 3.5}}
	}
	series := bestfit.Fit{Series: []evaluation.Series{
		{Description: &atollv1.Series{Name: "=flow", KeyNames: []string{"series"}}, Rows: row(3.6, "@gauge")},
		{Description: &atollv1.Series{Name: "temp", KeyNames: []string{"depth", "series"}}, Rows: row(math.NaN(), "-5", "lake")},
	}}
	plain := bestfit.Fit{Residuals: []float64{0.25}}
	for _, c := range []struct {
		write func(io.Writer, bestfit.Fit) error
		fit   bestfit.Fit
		want  string
	}{
		{export.FitCSV, series, "series,key:series,depth,observed,simulated,residual\n'=flow,'@gauge,,3.5,3.6,0.1\ntemp,lake,-5,3.5,,\n"},
		{export.FitJSONLines, series, `{"series":"=flow","keys":{"series":"@gauge"},"observed":3.5,"simulated":3.6,"residual":0.1}
{"series":"temp","keys":{"depth":"-5","series":"lake"},"observed":3.5,"simulated":null,"residual":null}
`},
		{export.FitCSV, plain, "index,residual\n1,0.25\n"},
		{export.FitJSONLines, plain, `{"index":1,"residual":0.25}` + "\n"},
	} {
		var got strings.Builder
		if err := c.write(&got, c.fit); err != nil || got.String() != c.want {
			t.Errorf("got (%v):\n%s\nwant:\n%s", err, &got, c.want)
		}
	}
}

func TestNamedOutputsAreColumnsAndResidualsAreNot(t *testing.T) {
	s := &atollv1.JobSpec{
		Variables: []*atollv1.Variable{{Name: "t"}}, Goal: "mass", Recorded: []string{"value"},
		Residuals: 1, Series: []*atollv1.Series{{Count: 1}},
	}
	batch := &atollv1.Evaluations{First: 1, Islands: []int32{0}, X: []float64{2}, Values: []float64{12, 88, 7, 9}}
	if got := written(t, export.CSV, s, batch); !strings.HasPrefix(got, "id,t,mass,c:value,feasible,") || !strings.Contains(got, "\n1,2,12,88,true,") {
		t.Errorf("got:\n%s", got)
	}
	if got := written(t, export.JSONLines, s, batch); !strings.Contains(got, `"value":12,"constraints":{},"outputs":{"mass":12,"value":88},"feasible"`) {
		t.Errorf("got:\n%s", got)
	}
}
