package report

import (
	"fmt"
	"math"
	"slices"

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
	// A variable with few values has a band of the axis for each, from `lowest`
	// up. levels is 0 for any other, and 1 for one that is fixed.
	levels int
	lowest float64
}

const mostIntegerLevels = 8

func inputsOf(s *atollv1.JobSpec) []input {
	inputs := make([]input, len(s.GetVariables()))
	for i, v := range s.GetVariables() {
		in := input{variable: v, index: i, scale: chart.Linear(v.GetMin(), v.GetMax())}
		switch whole := math.Floor(v.GetMax()) - math.Ceil(v.GetMin()) + 1; {
		case len(v.GetChoices()) > 0:
			in.levels = len(v.GetChoices())
		case v.GetInteger() && whole <= mostIntegerLevels:
			in.levels, in.lowest = int(whole), math.Ceil(v.GetMin())
		case v.GetMin() == v.GetMax():
			in.levels, in.lowest = 1, v.GetMin()
		case v.GetLog():
			in.scale = chart.Log(v.GetMin(), v.GetMax())
		}
		inputs[i] = in
	}
	return inputs
}

func inJobOrder(a, b input) int { return a.index - b.index }

func (in input) name(width int) string { return describe.Short(in.variable.GetName(), width) }

// at returns the place of x on the axis, from 0 to 1.
func (in input) at(x float64) float64 {
	if in.levels > 0 {
		return (x - in.lowest + 0.5) / float64(in.levels)
	}
	return in.scale.At(x)
}

// apart reports whether two vectors differ by over 3% of the range of any of the inputs.
func apart(inputs []input, x, y []float64) bool {
	return slices.ContainsFunc(inputs, func(in input) bool { return math.Abs(in.at(x[in.index])-in.at(y[in.index])) > 0.03 })
}

// spreadAt is at, but spreads a level's points over its band so that all are seen.
func (in input) spreadAt(p *point, share float64) float64 {
	if in.levels == 0 {
		return in.at(p.x[in.index])
	}
	_, offset := math.Modf(float64(p.id) * math.Phi)
	return in.at(p.x[in.index] + share*(offset-0.5))
}

// ticks labels the axis, in about `room` characters in all.
func (in input) ticks(room int) []chart.Tick {
	if in.levels == 0 {
		return in.scale.Ticks(4)
	}
	var ticks []chart.Tick
	stride := (in.levels + mostIntegerLevels - 1) / mostIntegerLevels
	for level := 0; level < in.levels; level += stride {
		x := in.lowest + float64(level)
		ticks = append(ticks, chart.Tick{At: in.at(x), Label: describe.Short(number.FormatAs(in.variable, x), max(4, room*stride/in.levels))})
	}
	return ticks
}

// span writes the values that the variable may take.
func (in input) span() string {
	v := in.variable
	text := chart.Label(v.GetMin()) + " to " + chart.Label(v.GetMax())
	switch {
	case in.levels == 1:
		return "fixed"
	case len(v.GetChoices()) > 0:
		return fmt.Sprintf("%d choices", in.levels)
	case v.GetInteger():
		text += ", whole"
	}
	if v.GetLog() {
		text += ", log"
	}
	return text
}
