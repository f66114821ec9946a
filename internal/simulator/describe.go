package simulator

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/problem"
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
	residuals, _ := p.fitSize()
	d := &Description{
		Roundings: p.roundings(), Residuals: int(residuals), Series: p.series(), Intervals: p.Residuals > 0 || p.fit != nil && p.fit.LeastSquares(),
	}
	if d.Digests, err = p.digests(nil); err != nil {
		return nil, err
	}
	if d.Files, err = p.hashFiles(); err != nil {
		return nil, err
	}
	var n notebook
	p.noteProjectSize(&n)
	p.noteUnfilled(&n)
	for _, o := range p.outputs {
		for _, note := range o.reader.Notes {
			n.note("%s", note)
		}
	}
	for _, use := range p.uses() {
		if v := p.Variables[use.Index]; use.Format != "" {
			if loss := lossOf(v, use.Rounding); loss != "" && onGrid(v) {
				return nil, invalid(fmt.Sprintf("variables[%d]", use.Index), "variable %q: {{%[1]s:%s}} %s: give it more digits", v.Name, use.Format, loss)
			} else if loss != "" {
				n.note("{{%s:%s}} %s: give it more digits", v.Name, use.Format, loss)
			}
		}
	}
	d.Notes = n.Notes()
	return d, nil
}

// series describes the goal's misfits, with the rows that are shown.
func (p *plan) series() (all []*atollv1.Series) {
	_, counts := p.fitSize()
	for i, rows := range problem.Shown(counts) {
		s := p.fit.Series[i]
		described := &atollv1.Series{
			Name: s.Name, Misfit: s.Misfit, Factor: s.Factor, Transform: s.Transform, Count: counts[i], KeyNames: s.KeyNames, Times: s.Times,
		}
		for _, at := range rows {
			row := s.Row(at)
			shown := &atollv1.Observation{Keys: row.Keys, Observed: row.Observed, Scale: row.Scale}
			if !math.IsNaN(row.Position) {
				shown.Position = &row.Position
			}
			described.Rows = append(described.Rows, shown)
		}
		all = append(all, described)
	}
	return all
}

// uses returns the placeholders of the command, the environment and the templates.
func (p *plan) uses() (uses []template.Use) {
	for _, argument := range p.arguments {
		uses = append(uses, argument.Uses()...)
	}
	for _, s := range p.settings {
		uses = append(uses, s.Uses()...)
	}
	for _, d := range p.decks {
		uses = append(uses, d.Uses()...)
	}
	return uses
}

// narrowest returns, for each variable, the limits of all its formats and fields.
func (p *plan) narrowest() []number.Rounding {
	roundings := make([]number.Rounding, len(p.Variables))
	for _, use := range p.uses() {
		roundings[use.Index] = roundings[use.Index].And(use.Rounding)
	}
	return roundings
}

// roundings keeps each real to the coarsest of its formats, so that all of them write the same number.
func (p *plan) roundings() []number.Rounding {
	roundings, plainDeck := p.narrowest(), slices.ContainsFunc(p.decks, func(d deck) bool { return !d.IsPEST() })
	for i, v := range p.Variables {
		if kind(v) != kindReal || onGrid(v) {
			roundings[i] = number.Rounding{}
		} else if plainDeck {
			roundings[i] = roundings[i].And(number.Rounding{Width: deckWidth})
		}
	}
	return roundings
}

// onGrid reports whether a variable's numbers are laid down, which leaves the search none to round.
func onGrid(v *atollv1.Variable) bool { return v.Step > 0 || len(v.Values) > 0 }

// samples returns the numbers of an integer or a grid that are likeliest to need many digits.
func samples(v *atollv1.Variable) []float64 {
	if len(v.Values) > 0 {
		return v.Values
	}
	low, step := v.Min, cmp.Or(v.Step, 1)
	if v.Integer {
		low = math.Ceil(low)
	}
	last := math.Floor((v.Max - low) / step)
	var xs []float64
	for _, n := range []float64{last, max(last-1, 0), 0, min(1, last)} {
		x := low + n*step
		if !v.Integer {
			x = number.Rounding{Digits: 12}.Round(x) // without the sum's own error
		}
		xs = append(xs, x)
	}
	return xs
}

// lossOf says what a format does to a variable that the search cannot make up for, if anything.
func lossOf(v *atollv1.Variable, r number.Rounding) string {
	switch {
	case v.Formula != "": // its range is not known
	case kind(v) == kindChoice:
		for _, choice := range v.Choices {
			// A width belongs to %s, which writes a choice as it is.
			if x, err := number.Parse(choice); err == nil && r.Width == 0 && r.Round(x) != x {
				return fmt.Sprintf("writes the choice %s as %s", choice, number.Format(r.Round(x)))
			}
		}
	case v.Integer, onGrid(v):
		for _, x := range samples(v) {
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
	for _, s := range p.settings {
		for _, braces := range s.Unfilled() {
			n.note("env: %s: %s", s.name, braces.Message)
		}
	}
	for _, d := range p.decks {
		for _, braces := range d.Unfilled() {
			n.note("%s:%d: %s", d.name, braces.Line, braces.Message)
		}
	}
	for _, c := range p.copies {
		if p.longLived() || p.Project != nil || c.hash == nil || c.hash.Binary || c.info.Size() > largestDeck {
			continue
		}
		data, _ := os.ReadFile(c.source)
		if t, err := template.Parse(data, p.Variables, p.JobDir, 0); err == nil && len(t.Uses()) > 0 {
			use := t.Uses()[0]
			n.note("%s:%d: {{%s}} is not filled in, because the file is in files and not in templates", c.name, use.Line, p.Variables[use.Index].Name)
		}
	}
}
