package jobfile

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/pest"
	"github.com/atoll-opt/atoll/internal/parse/table"
	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/problem/variable"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

var (
	// errOutside marks a value that a variable cannot take.
	errOutside = errors.New("is not")
	errNoRows  = errors.New("there are no rows below the header")
)

// A pointTable reads a table whose rows are points of a valid job: a warm start, or a stage's given rows.
type pointTable struct {
	spec      *atollv1.JobSpec
	problem   *problem.Problem
	variables []*variable.Variable
	derive    func(x []float64) // sets the variables that are derived or do not count

	columns      *pointColumns
	tableNotes   []table.Note
	commentedRow int
}

func newPointTable(s *atollv1.JobSpec) pointTable {
	p := pointTable{spec: s, problem: spec.Problem(s), variables: variable.All(s.Variables), derive: spec.Config(s).Derive}
	if p.derive == nil {
		p.derive = func([]float64) {}
	}
	return p
}

// A pointReader is a [pointTable] with a use for the rows.
type pointReader interface {
	// begin is called once the columns are known.
	begin(t *table.Table) error
	add(t *table.Table, row int) error
}

// readFile gives r each row of a text or a workbook. The error leaves it to the caller to name the file.
func (p *pointTable) readFile(dir, path string, r pointReader) error {
	if !filepath.IsAbs(path) {
		path = filepath.Join(dir, path)
	}
	file, err := os.Open(path)
	if err != nil {
		return withoutPath(err)
	}
	defer file.Close()
	switch strings.ToLower(filepath.Ext(path)) {
	case ".xlsx":
		return withoutPath(p.readWorkbook(file, r))
	case ".par":
		return withoutPath(p.readPar(file, r))
	}
	return withoutPath(p.readText(file, r))
}

// readPar reads PEST's parameter value file as a table of one row. A table that only has such a name is still read as one.
func (p *pointTable) readPar(file io.ReadSeeker, r pointReader) error {
	data, err := io.ReadAll(io.LimitReader(text.NewReader(file), maxFileBytes))
	if err != nil {
		return err
	}
	if !pest.IsPar(data) {
		if _, err := file.Seek(0, io.SeekStart); err != nil {
			return err
		}
		return p.readText(file, r)
	}
	values, err := pest.ReadPar(string(data))
	if err != nil {
		return err
	}
	var header, row []string
	for _, v := range p.variables {
		if x, given := values[pest.Key(v.Name())]; given && v.Searched() {
			header, row = append(header, "x:"+v.Name()), append(row, number.Format(x))
		}
	}
	if header == nil {
		return errors.New("it has none of the variables that are searched")
	}
	var rows bytes.Buffer
	_ = csv.NewWriter(&rows).WriteAll([][]string{header, row}) // A buffer takes all.
	return p.readText(&rows, r)
}

func (p *pointTable) readText(source io.Reader, r pointReader) error {
	return table.Scan(source, p.wantedColumns(), func(t *table.Table) error { return p.readPart(t, r) })
}

func (p *pointTable) readWorkbook(source io.Reader, r pointReader) error {
	t, err := table.ReadSheet(source, "", p.sheetColumns()...)
	if errors.Is(err, table.ErrSheet) {
		return fmt.Errorf("just one of its sheets must have the columns %s", text.List(p.sheetColumns()))
	} else if err != nil {
		return err
	}
	return p.readPart(t, r)
}

func (p *pointTable) readPart(t *table.Table, r pointReader) (err error) {
	p.tableNotes, p.commentedRow = t.Notes(), t.CommentedRow()
	if p.columns == nil {
		if p.columns, err = findColumns(t, p.variables); err != nil {
			return err
		}
		if err := r.begin(t); err != nil {
			return err
		}
	}
	for row := range t.Len() {
		if err := t.Check(row); err != nil {
			return err
		}
		if err := r.add(t, row); err != nil {
			return err
		}
	}
	return nil
}

// inputs returns each variable's value in a row as read reads it, or else NaN and the fault.
func (p *pointTable) inputs(t *table.Table, row int, read func(t *table.Table, row, i int) (float64, error)) (x []float64, faults []error) {
	x, faults = make([]float64, len(p.variables)), make([]error, len(p.variables))
	for i := range x {
		if x[i], faults[i] = read(t, row, i); faults[i] != nil {
			x[i] = math.NaN()
		}
	}
	return x, faults
}

// cell reads a value of the variable's kind, which may lie outside its range. Without a column, that is its start.
func (p *pointTable) cell(t *table.Table, row, i int) (float64, error) {
	v, col := p.variables[i], p.columns.inputs[i]
	if col == absent {
		return v.Start(), nil
	}
	cell := t.Text(row, col)
	if v.Kind() == variable.Choice {
		for _, name := range []string{strings.TrimPrefix(cell, "'"), cell} { // An export guards formulas with a '.
			if x, err := v.Parse(name); err == nil {
				return x, nil
			}
		}
		return 0, outside(t, row, col, "one of "+text.List(v.Choices()))
	}
	x, err := t.Number(row, col)
	if v.OnGrid() && !v.Takes(x) {
		if tidy := (number.Rounding{Digits: 15}).Round(x); v.Takes(tidy) { // Another program's grid has 0.7000000000000001.
			x = tidy
		}
	}
	switch {
	case err != nil, v.Derived():
		return x, err
	case math.IsNaN(x):
		return 0, t.CellError(row, col, fmt.Errorf("a variable needs a number, got %s", text.Quote(cell)))
	case v.Kind() == variable.Integer && x != math.Trunc(x):
		return 0, outside(t, row, col, "a whole number")
	}
	return x, nil
}

func outside(t *table.Table, row, col int, rule string) error {
	return t.CellError(row, col, fmt.Errorf("%s %w %s", text.Quote(t.Text(row, col)), errOutside, rule))
}
