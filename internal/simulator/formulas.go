package simulator

import (
	"errors"
	"slices"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem/formula"
)

// computed is an output that a formula gives. The formula's vector is the point, and then the values.
type computed struct {
	*formula.Number
	place int // in that vector
}

// scope has the variables, and then the outputs.
func (p *plan) scope() *formula.Scope {
	var names []formula.Name
	for _, v := range p.Variables {
		names = append(names, formula.Name{Name: v.Name, Choices: v.Choices})
	}
	for _, name := range p.names {
		names = append(names, formula.Name{Name: name})
	}
	return formula.NewScope(names, text.Nearest)
}

// readFormulas compiles the outputs' formulas, and puts each after those that it uses.
func (p *plan) readFormulas() error {
	scope, numbers, uses, owners := p.scope(), map[int]*formula.Number{}, map[int][]int{}, map[int]located{}
	fault := func(o located, err error) error {
		return invalid(o.field+".formula", "output %q: formula: %w", o.name, err)
	}
	for _, o := range p.outputs {
		if o.Formula == "" {
			continue
		}
		number, err := scope.Number(o.Formula)
		if err != nil {
			return fault(o, err)
		}
		place := len(p.Variables) + o.place
		numbers[place], uses[place], owners[place] = number, number.Uses, o
	}
	order, err := scope.Order(uses)
	if cycle, ok := errors.AsType[*formula.CycleError](err); ok {
		return fault(owners[cycle.Place], err)
	}
	for _, place := range order {
		p.formulas = append(p.formulas, computed{numbers[place], place})
	}
	return err
}

// computeFormulas fills in those of the values at x that formulas give.
func (p *plan) computeFormulas(values, x []float64) {
	vector := slices.Concat(x, values)
	for _, f := range p.formulas {
		vector[f.place] = f.Value(vector)
	}
	copy(values, vector[len(x):])
}

// formulaUses returns the places in the scope of all that any formula or condition uses.
func (p *plan) formulaUses() (places []int) {
	scope := p.scope()
	for _, v := range p.Variables {
		if number, err := scope.Number(v.Formula); err == nil {
			places = append(places, number.Uses...)
		}
		if condition, err := scope.Condition(v.When); err == nil {
			places = append(places, condition.Uses...)
		}
	}
	for _, f := range p.formulas {
		places = append(places, f.Uses...)
	}
	return places
}
