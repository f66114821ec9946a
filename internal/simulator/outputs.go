package simulator

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/simulator/output"
	"github.com/atoll-opt/atoll/internal/simulator/template"
)

// located is an output for which Outputs says where it comes from, or one misfit of such a list.
type located struct {
	Output
	name   string
	series string // tells a misfit from the others of its list, after the name
	field  string // of the job file
	place  int    // among the values
	reader *output.Reader
}

// reads reports whether o is read from a file of the evaluation's folder. As on Windows, where most
// were written, instructions read it in any letter case.
func (o located) reads(name string) bool {
	own := filepath.Clean(o.File)
	return o.File != "" && (own == name || o.Instructions != "" && strings.EqualFold(own, name))
}

// scalars returns p without its residuals and series.
func scalars(p *problem.Problem) *problem.Problem { return problem.New(p.Outputs()[:p.Scalars()]...) }

// readOutputs sorts the outputs into those that are located and those that the program gives in order.
func (p *plan) readOutputs() error {
	keys, err := p.outputKeys()
	if err != nil {
		return err
	}
	for i, o := range p.Problem.Outputs() {
		isLocated, isSum := !reflect.ValueOf(p.Outputs[keys[i]]).IsZero(), o.Role == problem.Goal && p.Residuals > 0
		switch {
		case isSum && isLocated:
			return invalid("objective.outputs."+keys[i], "with residuals, %v is their sum of squares: leave it out of outputs", o)
		case isLocated:
			if err := p.readOutput(keys[i], o); err != nil {
				return err
			}
		case !isSum:
			p.given = append(p.given, o)
		}
	}
	switch {
	case len(p.parts) > 0 && p.Protocol != Once:
		return invalid("objective.outputs", "outputs need protocol once, unless they are formulas: %s has its own way to return results", p.way())
	case len(p.parts) > 0 && len(p.given) > 0 && p.Residuals == 0:
		return invalid("objective.outputs", "outputs must say where to read %q", p.given[0].Name)
	case p.Protocol != Once && p.lineWidth() == 0:
		return invalid("objective.outputs", "every output is a formula, which leaves the program nothing to return")
	}
	return nil
}

// outputKeys returns the key of Outputs for each of the Problem's outputs, or "".
func (p *plan) outputKeys() ([]string, error) {
	keys := make([]string, len(p.names))
	for _, key := range slices.Sorted(maps.Keys(p.Outputs)) {
		at := slices.Index(p.names, key)
		if at < 0 {
			at = slices.IndexFunc(p.names, func(name string) bool { return text.Fold(name) == text.Fold(key) })
		}
		switch {
		case at < 0:
			return nil, invalid("objective.outputs."+key, "output %q is neither the value nor a constraint: expected %s", key, text.List(p.names))
		case keys[at] != "":
			return nil, invalid("objective.outputs."+key, "output %q is given twice", p.names[at])
		}
		keys[at] = key
	}
	return keys, nil
}

func (p *plan) readOutput(key string, measured problem.Output) (err error) {
	o := located{Output: normalized(p.Outputs[key]), name: measured.Name, field: "objective.outputs." + key, place: measured.Place}
	if o.Instructions != "" && o.Misfit+o.Take+o.Observation == "" {
		o.Observation = o.name
	}
	o.reader, err = o.Compile(p.JobDir)
	if fault, ok := errors.AsType[*output.SpecError](err); ok {
		if fault.Term > 0 {
			o.field += fmt.Sprintf("[%d]", fault.Term-1)
		}
		return invalid(strings.TrimSuffix(o.field+"."+fault.Key, "."), "output %q: %s", key, fault.Message)
	}
	if measured.Role == problem.Goal && len(o.reader.Series) > 0 {
		switch first := o.reader.Series[0]; {
		case o.Maximized() == measured.Maximize && p.Problem.Count(problem.Goal) == 1:
			p.fit = o.reader
		case o.Maximized() && !measured.Maximize && first.Factor > 0:
			return invalid(o.field+".misfit", "output %q: %s is best at 1, so it needs goal: maximize", key, first.Misfit)
		}
	}
	p.outputs = append(p.outputs, o)
	for i, reader := range o.reader.Parts() {
		part := o
		part.Output, part.reader = o.Parts()[i], reader
		if o.Terms != nil && o.Project == nil {
			part.series = " (" + o.reader.Series[i].Name + ")"
		}
		p.parts = append(p.parts, part)
	}
	return nil
}

// normalized returns o in the one spelling that is hashed.
func normalized(o Output) Output {
	o.Misfit, o.Decimal, o.Take, o.Transform = text.Fold(o.Misfit), text.Fold(o.Decimal), text.Fold(o.Take), text.Fold(o.Transform)
	o.Observations = strings.TrimPrefix(o.Observations, "{{"+template.JobDir+"}}/")
	o.Instructions = strings.TrimPrefix(o.Instructions, "{{"+template.JobDir+"}}/")
	o.Terms = slices.Clone(o.Terms)
	for i, term := range o.Terms {
		o.Terms[i] = normalized(term)
	}
	return o
}

// lineWidth is how many numbers the program gives in order: any residuals, and then the given outputs.
func (p *plan) lineWidth() int { return p.Residuals + len(p.given) }

// fitSize returns how many residuals an evaluation has, and how many of them each series has.
func (p *plan) fitSize() (residuals int64, series []int64) {
	if p.fit == nil {
		return int64(p.Residuals), nil
	}
	for _, s := range p.fit.Series {
		residuals, series = residuals+int64(s.Count), append(series, int64(s.Count))
	}
	return residuals, series
}

// reading is what one evaluation gave.
type reading struct {
	line  []float64       // the numbers that the program gave in order
	parts []output.Result // for each of the plan's parts

	// settle works these out from the above.
	values    []float64
	residuals []float64
	series    []problem.Series
	phi       output.Result // of a project
}

func (p *plan) newReading() *reading {
	return &reading{line: make([]float64, p.lineWidth()), parts: make([]output.Result, len(p.parts)), values: make([]float64, p.Problem.Width())}
}

// settle completes a reading at the point x. It returns an error if a value that the job asks for is NaN.
func (e *evaluator) settle(r *reading, x []float64) error {
	if r.residuals = r.line[:e.Residuals]; e.Residuals > 0 {
		r.values[0] = problem.SumOfSquares(r.residuals)
	}
	for i, o := range e.given {
		r.values[o.Place] = r.line[e.Residuals+i]
	}
	rest := r.parts
	for _, o := range e.outputs {
		count := len(o.Parts())
		sum := o.reader.Join(rest[:count], x)
		if o.Project != nil {
			r.phi = sum
		}
		if r.values[o.place], rest = sum.Value, rest[count:]; o.reader == e.fit {
			r.residuals, r.series = sum.Residuals, sum.Series
		}
	}
	e.computeFormulas(r.values, x)
	for i, at := range e.mapping.outputs {
		if problem.Failed(r.values[at:][:1]) {
			return fmt.Errorf("%v is NaN", e.mapping.asked.Outputs()[i])
		}
	}
	return nil
}
