package jobfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/table"
	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem/variable"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// givenRows gathers every row of a table, as the simulator will see it, for the stage points.
type givenRows struct {
	pointTable
	rows   *atollv1.Rows
	labels []int // columns
	bytes  int   // that the rows take
	// offGrid returns, for each variable, how a number off its steps or its list is written.
	offGrid func() ([]number.Rounding, error)
}

// readGivenRows fills in rows from its source.
func (f *File) readGivenRows(dir string, rows *atollv1.Rows, offGrid func() ([]number.Rounding, error)) error {
	g := &givenRows{pointTable: newPointTable(f.Spec), rows: rows, offGrid: offGrid}
	if err := g.readFile(dir, rows.Source, g); err != nil {
		return err
	}
	// Whoever pairs results with rows by their position would be misled by a line that was left out.
	if i := slices.IndexFunc(g.tableNotes, func(n table.Note) bool { return n.Omits }); i >= 0 {
		return fmt.Errorf("%v; as each row must run, mend that line, or put a # before it", g.tableNotes[i])
	}
	if len(rows.X) == 0 {
		return errNoRows
	}
	for _, note := range g.notes() {
		f.Notes = append(f.Notes, rows.Source+": "+note)
	}
	return nil
}

// offGridRoundings returns the roundings that the variables would have without their steps and lists.
// The job itself has none for those, as a search keeps to numbers that are written exactly.
func (f *File) offGridRoundings() ([]number.Rounding, error) {
	if f.Simulator == nil {
		return make([]number.Rounding, len(f.Spec.Variables)), nil
	}
	free := *f.Simulator
	free.Variables = slices.Clone(free.Variables)
	for i, v := range variable.All(free.Variables) {
		if v.OnGrid() {
			m := proto.CloneOf(free.Variables[i])
			m.Min, m.Max = v.Bounds()
			m.Step, m.Values, free.Variables[i] = 0, nil, m
		}
	}
	d, err := free.Describe()
	if err != nil {
		return nil, err
	}
	return d.Roundings, nil
}

// begin takes each column that is no variable's for a label, and gives it a name of its own.
func (g *givenRows) begin(t *table.Table) error {
	if !slices.ContainsFunc(g.columns.inputs, func(col int) bool { return col != absent }) {
		return fmt.Errorf("it has a column for none of this job's variables, only %s", text.List(t.Names()))
	}
	taken := map[string]bool{}
	for col, name := range t.Names() {
		if slices.Contains(g.columns.inputs, col) || name == "" && isEmptyColumn(t, col) {
			continue
		}
		name = cmp.Or(name, fmt.Sprint("column ", col+1))
		for taken[name] {
			name = fmt.Sprintf("%s (column %d)", name, col+1)
		}
		taken[name], g.labels, g.rows.LabelNames = true, append(g.labels, col), append(g.rows.LabelNames, name)
	}
	return nil
}

func isEmptyColumn(t *table.Table, col int) bool {
	for row := range t.Len() {
		if t.Text(row, col) != "" {
			return false
		}
	}
	return true
}

func (g *givenRows) add(t *table.Table, row int) error {
	if len(g.rows.X) == spec.MaxGivenRows*len(g.variables) {
		return fmt.Errorf("line %d: a stage may have %d rows; split the table", t.Line(row), spec.MaxGivenRows)
	}
	x, faults := g.inputs(t, row, g.input)
	g.derive(x)
	// Where a variable is derived or does not count, its cell may hold anything.
	for i, v := range g.variables {
		if faults[i] != nil && !v.Derived() && math.IsNaN(x[i]) {
			return faults[i]
		}
	}
	if i := slices.IndexFunc(x, func(value float64) bool { return math.IsNaN(value) || math.IsInf(value, 0) }); i >= 0 {
		return fmt.Errorf("line %d: the formula of %q gives %s, and no finite number", t.Line(row), g.variables[i].Name(), number.Format(x[i]))
	}
	g.rows.X = append(g.rows.X, x...)
	for _, col := range g.labels {
		g.rows.Labels = append(g.rows.Labels, t.Text(row, col))
		g.bytes += len(t.Text(row, col)) + 1
	}
	if g.bytes += 8 * len(x); g.bytes > table.MostBytes { // A few columns can stand for thousands of variables.
		return fmt.Errorf("line %d: the rows up to here are more than a job can hold; split them among several jobs", t.Line(row))
	}
	return nil
}

func (g *givenRows) input(t *table.Table, row, i int) (float64, error) {
	v, col := g.variables[i], g.columns.inputs[i]
	x, err := g.cell(t, row, i)
	switch {
	case err != nil:
		return 0, err
	case col == absent:
		return v.Nearest(x), nil
	case math.IsInf(x, 0):
		return 0, outside(t, row, col, "a finite number")
	case v.Kind() == variable.Integer && math.Abs(x) > maxExact:
		return 0, outside(t, row, col, "a whole number from -2^53 to 2^53")
	case v.OnGrid() && !v.Takes(x):
		roundings, err := g.offGrid()
		if err != nil {
			return 0, err
		}
		x = roundings[i].Round(x)
	}
	return v.Round(x), nil
}

func (g *givenRows) notes() (notes []string) {
	for _, n := range g.tableNotes {
		notes = append(notes, n.String())
	}
	if g.commentedRow > 0 {
		notes = append(notes, fmt.Sprintf("line %d looks like a row, but begins as a comment does and is not run; if it is a row, put its first cell in quotes", g.commentedRow))
	}
	var held []string
	for i, v := range g.variables {
		if v.Searched() && g.columns.inputs[i] == absent {
			held = append(held, v.Name())
		}
	}
	if len(held) > 0 { // A misspelt heading would pass for a label.
		notes = append(notes, "these variables have no column, and stay at their start: "+text.List(held))
	}
	return notes
}
