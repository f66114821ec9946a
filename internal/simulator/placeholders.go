package simulator

import (
	"errors"
	"fmt"
	"math"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/problem/variable"
	"github.com/atoll-opt/atoll/internal/simulator/protocol"
	"github.com/atoll-opt/atoll/internal/simulator/template"
)

// placeholders knows every text in which variables are filled in, and so how exactly each reaches the program.
type placeholders struct {
	variables []*variable.Variable
	jobDir    string
	protocol  *protocol.Protocol
	texts     []*template.Template
	plainDeck bool // whether a real may be cut to deckWidth
}

// parse reads an argument or a setting.
func (p *placeholders) parse(s string) (*template.Template, *template.Error) {
	t, err := template.Parse([]byte(s), p.variables, p.jobDir, 0)
	if fault, ok := errors.AsType[*template.Error](err); ok {
		return nil, fault
	}
	return t, p.add(t)
}

// add takes in a text, unless the protocol cannot fill it in.
func (p *placeholders) add(t *template.Template) *template.Error {
	if p.protocol.LongLived && len(t.Uses()) > 0 {
		use := t.Uses()[0]
		return &template.Error{Line: use.Line, Message: fmt.Sprintf(
			"{{%s}} needs protocol once: with %v, one process gets the values of many evaluations", p.variables[use.Index].Name(), p.protocol)}
	}
	p.texts = append(p.texts, t)
	return nil
}

// uses returns the placeholders of the command, the environment and the templates.
func (p *placeholders) uses() (uses []template.Use) {
	for _, t := range p.texts {
		uses = append(uses, t.Uses()...)
	}
	return uses
}

// used tells, for each variable, whether it has a placeholder.
func (p *placeholders) used() []bool {
	used := make([]bool, len(p.variables))
	for _, use := range p.uses() {
		used[use.Index] = true
	}
	return used
}

// narrowest returns, for each variable, the limits of all its formats and fields.
func (p *placeholders) narrowest() []number.Rounding {
	roundings := make([]number.Rounding, len(p.variables))
	for _, use := range p.uses() {
		roundings[use.Index] = roundings[use.Index].And(use.Rounding)
	}
	return roundings
}

// roundings keeps each real to the coarsest of its formats, so that all of them write the same number.
func (p *placeholders) roundings() []number.Rounding {
	roundings := p.narrowest()
	for i, v := range p.variables {
		if v.Kind() != variable.Real || v.OnGrid() {
			roundings[i] = number.Rounding{}
		} else if p.plainDeck {
			roundings[i] = roundings[i].And(number.Rounding{Width: deckWidth})
		}
	}
	return roundings
}

// checkFormats notes each format that loses digits, and refuses one that changes the numbers of a grid,
// which leaves the search none to round.
func (p *placeholders) checkFormats(n *notebook) error {
	for _, use := range p.uses() {
		if use.Format == "" {
			continue
		}
		v := p.variables[use.Index]
		switch loss := lossOf(v, use.Rounding); {
		case loss == "":
		case v.OnGrid():
			return protocol.Invalid(fmt.Sprintf("variables[%d]", use.Index), "variable %q: {{%[1]s:%s}} %s: give it more digits", v.Name(), use.Format, loss)
		default:
			n.note("{{%s:%s}} %s: give it more digits", v.Name(), use.Format, loss)
		}
	}
	return nil
}

// lossOf says what a format does to a variable that the search cannot make up for, if anything.
func lossOf(v *variable.Variable, r number.Rounding) string {
	switch {
	case v.Derived(): // its range is not known
	case v.Kind() == variable.Choice:
		for _, choice := range v.Choices() {
			// A width belongs to %s, which writes a choice as it is.
			if x, err := number.Parse(choice); err == nil && r.Width == 0 && r.Round(x) != x {
				return fmt.Sprintf("writes the choice %s as %s", choice, number.Format(r.Round(x)))
			}
		}
	case v.Discrete():
		for _, x := range longestLevels(v) {
			if r.Round(x) != x {
				return fmt.Sprintf("writes %s as %s", number.Format(x), number.Format(r.Round(x)))
			}
		}
	default:
		low, high := v.Bounds()
		middle := r.Round(low/2 + high/2)
		if middle < low || middle > high || low < high && r.Round(low) == r.Round(high) {
			return fmt.Sprintf("writes the range from %s to %s as %s", number.Format(low), number.Format(high), number.Format(middle))
		}
	}
	return ""
}

// longestLevels returns those that are likeliest to need many digits.
func longestLevels(v *variable.Variable) []float64 {
	if v.Listed() {
		return v.Levels(math.MaxInt)
	}
	last := float64(v.Count() - 1)
	return []float64{v.At(last), v.At(max(last-1, 0)), v.At(0), v.At(min(1, last))}
}
