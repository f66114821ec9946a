package simulator

import (
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/simulator/template"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Description is what a job must know of its simulator.
type Description struct {
	// Digests has a hash of each job-file key that defines the objective, and Files one of each
	// file that it reads. Moving the job's folder changes neither.
	Digests map[string]string
	Files   []*atollv1.FileHash
	// Roundings says, for each variable, which reals reach the program exactly.
	Roundings []number.Rounding
	// Residuals is how many residuals an evaluation has, and Series the misfits that they come from.
	Residuals int
	Series    []*atollv1.Series
	// Intervals says that the goal is a least-squares fit, whose parameters can be given intervals.
	Intervals bool
	// Notes warn of what is allowed, but is likely to give a wrong answer.
	Notes []string
}

// Describe checks c and reads its files. A fault in c is a *ConfigError. The program need not
// exist: only workers run it.
func (c *Config) Describe() (*Description, error) {
	p, err := c.compile()
	if err != nil {
		return nil, err
	}
	d := &Description{Roundings: p.roundings(), Residuals: p.Residuals, Intervals: p.Residuals > 0}
	if d.Digests, err = p.digests(slices.Clone); err != nil {
		return nil, err
	}
	if d.Files, err = p.hashFiles(); err != nil {
		return nil, err
	}
	var n notebook
	p.noteUnfilled(&n)
	for _, reader := range p.readers {
		for _, note := range reader.Notes {
			n.note("%s", note)
		}
	}
	for _, use := range p.uses() {
		if v := p.Variables[use.Index]; use.Format != "" {
			if loss := lossOf(v, use.Rounding); loss != "" {
				n.note("{{%s:%s}} %s: give it more digits", v.Name, use.Format, loss)
			}
		}
	}
	d.Notes = n.Notes()
	return d, nil
}

// uses returns the placeholders of the command and the templates.
func (p *plan) uses() (uses []template.Use) {
	for _, argument := range p.arguments {
		uses = append(uses, argument.Uses()...)
	}
	for _, d := range p.decks {
		uses = append(uses, d.Uses()...)
	}
	return uses
}

// roundings keeps each real to the coarsest of its formats, so that all of them write the same number.
func (p *plan) roundings() []number.Rounding {
	roundings := make([]number.Rounding, len(p.Variables))
	for _, use := range p.uses() {
		roundings[use.Index] = roundings[use.Index].And(use.Rounding)
	}
	for i, v := range p.Variables {
		if kind(v) != kindReal {
			roundings[i] = number.Rounding{}
		} else if len(p.decks) > 0 {
			roundings[i] = roundings[i].And(number.Rounding{Width: deckWidth})
		}
	}
	return roundings
}

// lossOf says what a format does to a variable that the search cannot make up for, if anything.
func lossOf(v *atollv1.Variable, r number.Rounding) string {
	switch kind(v) {
	case kindChoice:
		for _, choice := range v.Choices {
			// A width belongs to %s, which writes a choice as it is.
			if x, err := number.Parse(choice); err == nil && r.Width == 0 && r.Round(x) != x {
				return fmt.Sprintf("writes the choice %s as %s", choice, number.Format(r.Round(x)))
			}
		}
	case kindInteger:
		low, high := math.Ceil(v.Min), math.Floor(v.Max)
		for _, x := range []float64{high, max(high-1, low), low, min(low+1, high)} {
			if r.Round(x) != x {
				return fmt.Sprintf("writes %s as %s", number.Format(x), number.Format(r.Round(x)))
			}
		}
	default:
		middle := r.Round(v.Min/2 + v.Max/2)
		if middle < v.Min || middle > v.Max || v.Min < v.Max && r.Round(v.Min) == r.Round(v.Max) {
			return fmt.Sprintf("writes the range from %s to %s as %s", number.Format(v.Min), number.Format(v.Max), number.Format(middle))
		}
	}
	return ""
}

// noteUnfilled finds the places where a variable's name would reach the program in place of its value.
func (p *plan) noteUnfilled(n *notebook) {
	const largestDeck = 1 << 20 // bytes of a file that is searched for placeholders
	for _, argument := range p.arguments {
		for _, braces := range argument.Unfilled() {
			n.note("command: %s", braces.Message)
		}
	}
	for _, d := range p.decks {
		for _, braces := range d.Unfilled() {
			n.note("%s:%d: %s", d.name, braces.Line, braces.Message)
		}
	}
	for _, c := range p.copies {
		if c.hash == nil || c.hash.Binary || c.info.Size() > largestDeck {
			continue
		}
		data, _ := os.ReadFile(c.source)
		if t, err := template.Parse(data, p.Variables, p.JobDir, 0); err == nil && len(t.Uses()) > 0 {
			use := t.Uses()[0]
			n.note("%s:%d: {{%s}} is not filled in, because the file is in files and not in templates", c.name, use.Line, p.Variables[use.Index].Name)
		}
	}
}
