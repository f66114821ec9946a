package simulator

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/simulator/output"
	"github.com/atoll-opt/atoll/internal/simulator/python"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
	"github.com/atoll-opt/atoll/worker"
)

// trialBytes is how much of each text a Trial keeps.
const trialBytes = 64 << 10

// Trial is all that one evaluation did.
type Trial struct {
	// Args is the command as it was run. Program says where its first word was found.
	Args    []string
	Program string
	// Env has the entries that the Config adds to the environment.
	Env []string
	// Inputs are the filled templates, and what the protocol gave the program.
	Inputs []Text
	// Outputs are the standard output, the standard error and the files that were read.
	Outputs []Text
	// Written lists the files that the program added to its folder.
	Written []string
	Took    time.Duration
	// Values are the scalars of the Config's Problem, if Failure is empty.
	Values  []float64
	Failure string
	// Pairings has a line for each misfit, which says what was compared.
	Pairings []string
	// Modelled has a value for each row of the Config's Project, if Failure is empty.
	Modelled []float64
	// Matches says, by an output's name, how many matches its pattern had, if it had several.
	Matches map[string]string
	// Warnings name the traps that the job file or the program has fallen into.
	Warnings []string
}

// Text is the end of a file or a stream, decoded.
type Text struct {
	Name, Content string
	// Cut says that Content is not all of it.
	Cut bool
	// Lines holds, for a template, the numbers of the lines that were filled in.
	Lines []int
}

// Try evaluates one point, in the order of c.Variables, just as a job would. A failed
// evaluation is no error.
func (c *Config) Try(ctx context.Context, x []float64) (*Trial, error) {
	names := func(role problem.Role) []string { return problem.Names(c.Problem.With(role)) }
	job := &atollv1.Problem{
		Job: c.Name + "-check", Variables: c.Variables,
		Goal: names(problem.Goal)[0], Constraints: names(problem.Constraint), Recorded: names(problem.Recorded),
	}
	if c.Problem.Count(problem.Goal) > 1 {
		job.Goals = names(problem.Goal)
	}
	e, err := c.open(job, nil)
	if err != nil {
		return nil, err
	}
	t := &Trial{Values: make([]float64, c.Problem.Scalars()), Matches: map[string]string{}}
	e.watch = func(r *run) { t.record(e.plan, r, x) }
	evaluate := e.Evaluate
	if e.Protocol == Stream {
		evaluate = e.evaluateUnlessBuffered
	}
	began := time.Now()
	fault := evaluate(ctx, worker.Point{X: x, Evaluation: 1, Seed: 1}, t.Values)
	t.Took = time.Since(began)
	if err := errors.Join(e.Close(), ctx.Err()); err != nil {
		return nil, err
	}
	if fault != nil {
		t.Values, t.Failure = nil, fault.Error()
	}
	t.Warnings = append(e.Notes(), e.traps(t)...)
	return t, nil
}

func (t *Trial) record(p *plan, r *run, x []float64) {
	// The folder will be gone, so it is shown as the working directory that it was.
	t.Args = slices.Clone(r.Args)
	for i, argument := range t.Args {
		t.Args[i] = strings.Replace(argument, r.Dir, ".", 1)
	}
	if r.origin != "" {
		t.Program = strings.Replace(r.Path, r.Dir, ".", 1) + " (" + r.origin + ")"
	}
	for _, d := range p.decks {
		if filled, err := d.Fill(x, 0); err == nil {
			t.Inputs = append(t.Inputs, d.show(filled))
		}
	}
	add := func(texts *[]Text, label, name string) {
		_ = readResult(context.Background(), r.Dir, name, func(file io.Reader) error {
			tail := output.Tail{Limit: trialBytes}
			tail.Fill(file)
			*texts = append(*texts, Text{Name: label, Content: tail.String(), Cut: tail.Cut()})
			return nil
		})
	}
	if p.Protocol != function { // whose prints all go to standard error
		add(&t.Outputs, standardOutput, stdoutLog)
	}
	add(&t.Outputs, standardError, stderrLog)
	switch p.Protocol {
	case Stream:
		t.Inputs = append(t.Inputs, Text{Name: "standard input", Content: string(p.valuesLine(x))})
	case Nomad:
		add(&t.Inputs, nomadInput, nomadInput)
	case Dakota:
		add(&t.Inputs, dakotaParameters, dakotaParameters)
		add(&t.Outputs, dakotaResults, dakotaResults)
	}
	for _, s := range p.settings {
		value, _ := s.Fill(x, 0)
		t.Env = append(t.Env, s.name+"="+string(value))
	}
	for _, o := range p.parts {
		if o.File != "" && t.output(o.File) == nil {
			add(&t.Outputs, o.File, o.fileIn(r.Dir))
		}
	}
	t.Written = p.written(r.Dir)
	if r.reading != nil {
		t.recordReading(p, r.reading)
	}
}

func (t *Trial) recordReading(p *plan, r *reading) {
	for i, result := range r.parts {
		o := p.parts[i]
		if result.Matches == output.MostMatches {
			t.Matches[o.name] = fmt.Sprint(result.Matches, " or more")
		} else if result.Matches > 1 {
			t.Matches[o.name] = fmt.Sprint(result.Matches)
		}
		if result.Pairing != nil {
			t.Pairings = append(t.Pairings, o.name+o.series+": "+result.Pairing.String())
		}
	}
	t.Modelled = r.phi.Modelled
	for _, o := range p.outputs {
		for i := 0; o.Project != nil && i < len(r.phi.Series); i++ {
			group := o.reader.Series[i]
			t.Pairings = append(t.Pairings, fmt.Sprintf("%s (%s): %.6g, from %d with a weight", o.name, group.Name, r.phi.Series[i].Misfit, group.Count))
		}
	}
}

func (t *Trial) output(name string) *Text {
	if i := slices.IndexFunc(t.Outputs, func(text Text) bool { return text.Name == name }); i >= 0 {
		return &t.Outputs[i]
	}
	return nil
}

func (d deck) show(filled []byte) Text {
	whole := output.Tail{Limit: 4 * len(filled)} // which decoding cannot exceed
	whole.Fill(strings.NewReader(string(filled)))
	shown := Text{Name: d.name, Content: whole.String()}
	for _, use := range d.Uses() {
		shown.Lines = append(shown.Lines, use.Line)
	}
	shown.Lines = slices.Compact(shown.Lines)
	return shown
}

func (p *plan) written(dir string) (names []string) {
	ours := map[string]bool{stdoutLog: true, stderrLog: true, nomadInput: true, python.Caller: true, dakotaParameters: p.Protocol == Dakota}
	for _, c := range p.copies {
		ours[filepath.ToSlash(c.name)] = true
	}
	_ = fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !ours[name] && !p.isDeck(filepath.FromSlash(name)) {
			names = append(names, name)
		}
		return nil
	})
	return names
}
