package problem

import "fmt"

// Value is the name of a goal that was given none.
const Value = "value"

// Declaration is what a worker is told of a job's outputs.
type Declaration interface{ GetConstraints() []string }

// Declared returns the outputs that a worker is asked for. They have no limits or direction, so
// the problem lays values out but cannot judge them.
func Declared(d Declaration) *Problem {
	outputs := []Output{{Name: Value, Role: Goal}}
	for _, name := range d.GetConstraints() {
		outputs = append(outputs, Output{Name: name, Role: Constraint})
	}
	return New(outputs...)
}

// With lists the outputs that have a role, in the order of their values.
func (p *Problem) With(role Role) (outputs []Output) {
	for _, o := range p.outputs {
		if o.Role == role {
			outputs = append(outputs, o)
		}
	}
	return outputs
}

// Names returns the name of each output.
func Names(outputs []Output) (names []string) {
	for _, o := range outputs {
		names = append(names, o.Name)
	}
	return names
}

// String names an output in a message.
func (o Output) String() string {
	if o.Role == Goal && o.Name == Value {
		return "the value"
	}
	return fmt.Sprintf("%s %q", o.Role, o.Name)
}

// PlacesIn returns, for each of p's values, its place among those of other. Outputs match by name,
// role and length. If one of p's has no match, it returns that instead.
func (p *Problem) PlacesIn(other *Problem) (places []int, missing *Output) {
	byName := make(map[string]Output, len(other.outputs))
	for _, o := range other.outputs {
		byName[o.Name] = o
	}
	for _, o := range p.outputs {
		match, known := byName[o.Name]
		if !known || match.Role != o.Role || match.Length != o.Length {
			return nil, &o
		}
		for i := range o.Length {
			places = append(places, match.Place+i)
		}
	}
	return places, nil
}
