package report

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// calibrated fits x1 + x2·cos(position) to series, which it fills with noisy observations of 3 + 2·cos(position).
func calibrated(t *testing.T, series ...*atollv1.Series) Job {
	t.Helper()
	s, random := box(2, 100), rand.New(rand.NewPCG(1, 2))
	s.Algorithm, s.Series, s.Intervals = nil, series, true
	for _, each := range series {
		each.Misfit, each.Factor, each.Count = "sse", 1, int64(len(each.Rows))
		s.Residuals += each.Count
		for _, r := range each.Rows {
			r.Observed, r.Scale = 3+2*math.Cos(r.GetPosition())+0.1*random.NormFloat64(), 1
		}
	}
	p := spec.Problem(s)
	return solved(t, s, func(x []float64) []float64 {
		var residuals []float64
		var misfits []problem.Series
		for _, each := range series {
			for _, r := range each.Rows {
				residuals = append(residuals, x[0]+x[1]*math.Cos(r.GetPosition())-r.Observed)
			}
			misfits = append(misfits, problem.Series{Misfit: problem.SumOfSquares(residuals[len(residuals)-len(each.Rows):])})
		}
		values := make([]float64, p.Width())
		values[0] = problem.SumOfSquares(residuals)
		p.SetFit(values, residuals, misfits...)
		return values
	})
}

func TestTheFitOfEachKindOfSeries(t *testing.T) {
	const markup = `"><u>`
	daily := &atollv1.Series{Name: "flow", KeyNames: []string{"date"}, Times: true}
	profile := &atollv1.Series{Name: markup, KeyNames: []string{markup, "hour"}}
	wells := &atollv1.Series{Name: "head", KeyNames: []string{"well"}}
	for i := range 120 {
		day := time.Date(2020, 1, 1+i, 0, 0, 0, 0, time.UTC)
		daily.Rows = append(daily.Rows, &atollv1.Observation{Keys: []string{day.Format(time.DateOnly)}, Position: new(float64(day.Unix()))})
		profile.Rows = append(profile.Rows, &atollv1.Observation{Keys: []string{fmt.Sprint(i % 3), fmt.Sprint(i / 3)}, Position: new(float64(i / 3))})
	}
	for _, name := range []string{"north", markup} {
		wells.Rows = append(wells.Rows, &atollv1.Observation{Keys: []string{name}})
	}
	got := page(t, calibrated(t, daily, profile, wells))
	check(t, got, []string{
		"flow: simulated and observed", "Mar 2020</text>", "&lt;u&gt; 2</span>", "hour</text>", "head: simulated against observed", "north</text>",
		"Share of the misfit", "95% interval", "<td>2.9", "Correlations", "The intervals assume",
	}, []string{"<u>", "This is the fit of evaluation"})
	if fit := strings.Index(got, "The fit"); strings.Index(got, "The best point") > fit || fit > strings.Index(got, "Convergence") {
		t.Error("the answer does not come first")
	}
}

func TestPhiByGroup(t *testing.T) {
	group := func(name string, observations ...string) *atollv1.Series {
		s := &atollv1.Series{Name: name, KeyNames: []string{"name"}}
		for _, o := range observations {
			s.Rows = append(s.Rows, &atollv1.Observation{Keys: []string{o}})
		}
		return s
	}
	job := calibrated(t, group("heads", "h1", "h2", "h3"), group("prior", "p1"))
	job.Sketch.spec.Goal = "phi"
	check(t, page(t, job), []string{"Observation group", `"number">phi<th>`, "h2: observed ", "prior, p1: observed "}, []string{"Factor", "prior: residuals"})
}

func TestPlainResiduals(t *testing.T) {
	for count, want := range map[int]string{5: "place in the program", 3000: "only a summary is stored"} {
		s := box(2, 20)
		s.Residuals = int64(count)
		check(t, page(t, solved(t, s, func(x []float64) []float64 {
			residuals := slices.Repeat(x[:1], count)
			values := make([]float64, spec.Problem(s).Width())
			values[0] = problem.SumOfSquares(residuals)
			problem.Store(values[1:], residuals)
			return values
		})), []string{want, "There are no intervals"}, []string{"Share of the misfit"})
	}
}

func TestGapsBreakALine(t *testing.T) {
	for _, c := range []struct {
		positions []float64
		want      []int
	}{
		{[]float64{1, 2, 3, 5, 7, 8, 9}, []int{3, 1, 3}},
		{[]float64{0, 31, 59, 90, 120, 151}, []int{6}},
		{[]float64{1, 2, 5, 10, 20, 50, 100}, []int{7}},
		{[]float64{0, 1, 3, 6, 50, 52, 55}, []int{4, 3}},
		{[]float64{4}, []int{1}},
	} {
		var one track
		for _, at := range c.positions {
			one.rows = append(one.rows, evaluation.Row{Observation: &atollv1.Observation{Position: new(at)}})
		}
		var got []int
		for _, stretch := range one.stretches(false) {
			got = append(got, len(stretch))
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%v: stretches of %v, want %v", c.positions, got, c.want)
		}
	}
}

func TestANoisyJobShowsMeansAndNotLuck(t *testing.T) {
	s, random := box(3, 600), rand.New(rand.NewPCG(3, 4))
	s.Algorithm, s.Objective.Noisy, s.Goal = nil, true, "drag"
	status, batches := searched(t, s, func(x []float64) []float64 { return []float64{bowl(1, 1, 1)(x)[0] + random.NormFloat64()} })
	job := sketched(t, s, status, batches)
	records := job.records()
	if len(records) < 4 || records[len(records)-1].Cost != status.GetBest().GetValue() {
		t.Fatalf("the records are %v, and the answer is %v", records, status.GetBest())
	}
	for _, r := range records[:len(records)-1] {
		var values []float64
		for i := r.id - 1; slices.Equal(batches[i].X, batches[r.id-1].X); i++ {
			values = append(values, batches[i].Values[0])
		}
		mean, deviation := stat.MeanStdDev(values, nil)
		if len(values) < leastRepeats || math.Abs(r.Cost-mean) > 1e-12 || math.Abs(r.standardError-stat.StdErr(deviation, float64(len(values)))) > 1e-12 {
			t.Errorf("%+v does not sum up its repeats, %v", r, values)
		}
	}
	check(t, page(t, job), []string{"drag, as measured", "24 repeats", " ± ", "No clear gain"}, []string{"so far", "till improving"})

	slices.Reverse(batches)
	if got := sketched(t, s, status, batches).records(); !reflect.DeepEqual(got, records) {
		t.Errorf("in another order the records are %v, not %v", got, records)
	}
	status.Best.Repeats = 1
	check(t, page(t, job), []string{"Luckiest drag", "not measured again yet"}, []string{"Best drag", "Convergence"})
}

func TestEachKindOfVariableAndOutput(t *testing.T) {
	s := box(2, 200)
	s.Goal, s.Recorded = "mass", []string{"stress"}
	s.Variables = []*atollv1.Variable{{Name: "t", Min: 0.1, Max: 0.55, Step: 0.1}, {Name: "r", Values: []float64{100, 220, 470}}}
	got := page(t, solved(t, s, func(x []float64) []float64 { return []float64{math.Abs(x[1]-220) - x[0], 1.0 / 3} }))
	check(t, got, []string{
		"Best mass", "mass against t", "0.1 to 0.5, step 0.1", "at max", "0.3</text>", "100 to 470, 3 values", "220</text>",
		"stress<td><b>0.333333</b>", "<code>0.3333333333333333</code>",
	}, []string{"Best value", "at min", "The fit"})
}
