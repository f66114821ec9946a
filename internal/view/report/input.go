package report

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/view/chart"
	"github.com/atoll-opt/atoll/internal/view/describe"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// input is a variable as an axis.
type input struct {
	variable *atollv1.Variable
	index    int
	scale    chart.Scale
	// A variable with few values has a band of the axis for each. levels is 0
	// for any other, and 1 for one that is fixed or derived.
	levels int
	values []float64 // of the levels, rising
}

const mostLevels = 8

func inputsOf(s *atollv1.JobSpec) []input {
	inputs := make([]input, len(s.GetVariables()))
	for i, v := range s.GetVariables() {
		low, high := describe.Range(v)
		in := input{variable: v, index: i, scale: chart.Linear(low, high), values: levelsOf(v)}
		if in.levels = len(in.values); v.GetLog() {
			in.scale = chart.Log(low, high)
		} else if len(v.GetValues()) > 0 && low > 0 {
			in.scale = chart.Fit(v.GetValues())
		}
		inputs[i] = in
	}
	return inputs
}

// levelsOf lists a variable's choices, or its numbers if they are few.
func levelsOf(v *atollv1.Variable) (values []float64) {
	low, high := describe.Range(v)
	switch step := v.GetStep(); {
	case len(v.GetChoices()) > 0:
		for i := range v.GetChoices() {
			values = append(values, float64(i))
		}
	case v.GetFormula() != "" || low == high:
		return []float64{low}
	case len(v.GetValues()) > mostLevels:
	case len(v.GetValues()) > 0:
		return slices.Sorted(slices.Values(v.GetValues()))
	case step > 0 && (high-low)/step < mostLevels-0.5:
		for i := range int(math.Round((high-low)/step)) + 1 {
			values = append(values, describe.Stepped(v, float64(i)))
		}
	case step == 0 && v.GetInteger() && high-low < mostLevels:
		for i := range int(high-low) + 1 {
			values = append(values, low+float64(i))
		}
	}
	return values
}

func inJobOrder(a, b input) int { return a.index - b.index }

func (in input) name(width int) string { return describe.Short(in.variable.GetName(), width) }

// at returns the place of x on the axis, from 0 to 1.
func (in input) at(x float64) float64 {
	if in.levels > 0 {
		// The nearest, as a template's format may have rounded x.
		level := sort.Search(in.levels-1, func(i int) bool { return x < in.values[i]/2+in.values[i+1]/2 })
		return (float64(level) + 0.5) / float64(in.levels)
	}
	return in.scale.At(x)
}

// apart reports whether two vectors differ by over 3% of the range of any of the inputs.
func apart(inputs []input, x, y []float64) bool {
	return slices.ContainsFunc(inputs, func(in input) bool { return math.Abs(in.at(x[in.index])-in.at(y[in.index])) > 0.03 })
}

// evenAt is at, but gives each number that a variable may take an equal part of the axis.
func (in input) evenAt(x float64) float64 {
	v, step := in.variable, in.variable.GetStep()
	if step == 0 && v.GetInteger() {
		step = 1
	}
	switch low, high := describe.Range(v); {
	case in.levels > 0:
	case len(v.GetValues()) > 0:
		rank, _ := slices.BinarySearch(slices.Sorted(slices.Values(v.GetValues())), x)
		return min(1, (float64(rank)+0.5)/float64(len(v.GetValues())))
	case step > 0 && !v.GetLog():
		return chart.Linear(low-step/2, high+step/2).At(x)
	}
	return in.at(x)
}

// place is at, but spreads a level's points over a share of its band so that all are seen.
func (in input) place(p *run, share float64) float64 {
	if in.levels == 0 {
		return in.at(p.x[in.index])
	}
	_, offset := math.Modf(float64(p.id) * math.Phi)
	return in.at(p.x[in.index]) + share*(offset-0.5)/float64(in.levels)
}

// ticks labels the axis, in about `room` characters in all.
func (in input) ticks(room int) []chart.Tick {
	if in.levels == 0 {
		return in.scale.Ticks(4)
	}
	var ticks []chart.Tick
	stride := (in.levels + mostLevels - 1) / mostLevels
	for level := 0; level < in.levels; level += stride {
		x := in.values[level]
		ticks = append(ticks, chart.Tick{At: in.at(x), Label: describe.Short(number.FormatAs(in.variable, x), max(4, room*stride/in.levels))})
	}
	return ticks
}

func (input) limits() []float64 { return nil }

// ends labels an upright axis, in about `room` characters each.
func (in input) ends(room int) []chart.Tick {
	if in.levels > 0 {
		return in.ticks(room * in.levels)
	}
	return endTicks(in.scale)
}

// span writes the values that the variable may take.
func (in input) span() string {
	v := in.variable
	low, high := describe.Range(v)
	text := chart.Label(low) + " to " + chart.Label(high)
	switch {
	case v.GetFormula() != "":
		return "= " + describe.Short(v.GetFormula(), 40)
	case in.levels == 1:
		return "fixed"
	case len(v.GetChoices()) > 0:
		return fmt.Sprintf("%d choices", in.levels)
	case len(v.GetValues()) > 0:
		text += fmt.Sprintf(", %d values", len(v.GetValues()))
	case v.GetStep() > 0:
		text += ", step " + chart.Label(v.GetStep())
	case v.GetInteger():
		text += ", whole"
	}
	if v.GetLog() {
		text += ", log"
	}
	return text
}
