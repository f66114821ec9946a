package simulator

import (
	"fmt"
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// mapping translates between a job and the worker's own job file, by name. Only numbers
// pass through it: every word that a program sees is the operator's.
type mapping struct {
	inputs  []input          // for each of the worker's variables
	asked   *problem.Problem // the job's outputs
	outputs []int            // for each of the job's scalars, its place among the worker's
}

type input struct {
	variable *atollv1.Variable
	from     int   // its place in the job's vectors
	choices  []int // for each of the job's choices, its place among the worker's
}

func (p *plan) mapProblem(variables []*atollv1.Variable, asked *problem.Problem) (*mapping, error) {
	own := make(map[string]int, len(p.Variables))
	m := &mapping{inputs: make([]input, len(p.Variables)), asked: asked}
	for i, v := range p.Variables {
		own[v.Name] = i
	}
	for from, v := range variables {
		at, known := own[v.GetName()]
		if !known {
			return nil, fmt.Errorf("the job has a variable %s, which this worker's job file lacks", text.Quote(v.GetName()))
		}
		delete(own, v.GetName())
		m.inputs[at] = input{variable: p.Variables[at], from: from}
		if err := m.inputs[at].match(v); err != nil {
			return nil, err
		}
	}
	for i, in := range m.inputs {
		if in.variable == nil {
			return nil, fmt.Errorf("the job lacks the variable %q of this worker's job file", p.Variables[i].Name)
		}
	}
	var missing *problem.Output
	if m.outputs, missing = scalars(asked).PlacesIn(p.Problem); missing != nil {
		return nil, fmt.Errorf("the job has a %s %s, which this worker's job file lacks", missing.Role, text.Quote(missing.Name))
	}
	return m, nil
}

// fill writes the values that the job asks for.
func (m *mapping) fill(values []float64, own *reading) {
	for i, at := range m.outputs {
		values[i] = own.values[at]
	}
	m.asked.SetFit(values, own.residuals, own.series...)
	if fit := values[len(m.outputs):]; problem.Failed(fit) { // infinite residuals cancel in a projection
		problem.Unknown(fit)
	}
}

func (in *input) match(theirs *atollv1.Variable) error {
	name := in.variable.Name
	if kind(theirs) != kind(in.variable) {
		return fmt.Errorf("variable %q is %s in the job, but %s in this worker's job file", name, kind(theirs), kind(in.variable))
	}
	for _, choice := range theirs.GetChoices() {
		at := slices.Index(in.variable.Choices, choice)
		if at < 0 {
			return fmt.Errorf("variable %q has the choice %s in the job, but only %s in this worker's job file",
				name, text.Quote(choice), text.List(in.variable.Choices))
		}
		in.choices = append(in.choices, at)
	}
	return nil
}

const (
	kindReal    = "a real"
	kindInteger = "an integer"
	kindChoice  = "a choice"
)

func kind(v *atollv1.Variable) string {
	switch {
	case len(v.GetChoices()) > 0:
		return kindChoice
	case v.GetInteger():
		return kindInteger
	}
	return kindReal
}

// point returns a job's vector in the worker's terms.
func (m *mapping) point(theirs []float64) ([]float64, error) {
	const exactIntegers = 1 << 53
	if len(theirs) != len(m.inputs) {
		return nil, fmt.Errorf("the candidate has %d values for %d variables", len(theirs), len(m.inputs))
	}
	ours := make([]float64, len(theirs))
	for i, in := range m.inputs {
		x := theirs[in.from]
		whole := x == math.Trunc(x) && math.Abs(x) <= exactIntegers
		switch {
		case in.choices != nil && whole && x >= 0 && x < float64(len(in.choices)):
			x = float64(in.choices[int(x)])
		case in.choices != nil, in.variable.Integer && !whole, math.IsNaN(x), math.IsInf(x, 0):
			return nil, fmt.Errorf("variable %q is %s, and cannot be %v", in.variable.Name, kind(in.variable), x)
		}
		ours[i] = x
	}
	return ours, nil
}
