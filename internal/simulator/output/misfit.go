package output

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/atoll-opt/atoll/internal/parse/table"
	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem"
)

// misfit compares a simulator's column with observations.
type misfit struct {
	*observations
	moments   // of the observations
	spec      Spec
	factor    float64
	transform transform
}

func compileMisfit(s Spec, jobDir string) (*Reader, error) {
	m := &misfit{spec: s, factor: s.factor(), transform: transform(s.Transform)}
	switch {
	case !slices.Contains(problem.Misfits, s.Misfit):
		return nil, invalid("misfit", "misfit is sse, rmse, mae, nse or kge, got %q", s.Misfit)
	case !slices.Contains([]string{"", "log", "sqrt"}, s.Transform):
		return nil, invalid("transform", "transform is log or sqrt, got %q", s.Transform)
	case m.factor == 0 || math.IsNaN(m.factor) || math.IsInf(m.factor, 0):
		return nil, invalid("factor", "factor must be finite and not 0, got %v", m.factor)
	}
	file, err := os.Open(s.ObservationsPath(jobDir))
	if err != nil {
		return nil, invalid("observations", "observations: %v", err)
	}
	defer file.Close()
	if m.observations, err = loadObservations(file, s.selection()); err == nil {
		m.moments = m.momentsOf(m.values)
		err = m.checkDefined()
	}
	if fault, ok := errors.AsType[*SpecError](err); ok {
		return nil, invalid(fault.Key, "%s: %v", s.Observations, err)
	} else if err != nil {
		return nil, invalid("observations", "%s: %v", s.Observations, err)
	}
	if s.Interpolate && m.Axis < 0 {
		return nil, invalid("interpolate", "%s: interpolate: %v", s.Observations, table.ErrNoAxis)
	}
	keys, _ := s.keyNames()
	reader := &Reader{Read: m.read, Series: []*Series{{
		Name: s.Column, Misfit: s.Misfit, Transform: s.Transform, Factor: m.factor,
		Count: len(m.values), KeyNames: keys, Times: m.Times, misfit: m,
		identify: func(i int) ([]string, float64) { return m.Key(int(m.Rows[i])), m.Position(int(m.Rows[i])) },
	}}}
	for _, note := range m.notes {
		reader.Notes = append(reader.Notes, s.Observations+": "+note)
	}
	return reader, nil
}

// ObservationsPath returns where the observations are.
func (s Spec) ObservationsPath(jobDir string) string { return below(jobDir, s.Observations) }

func below(jobDir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(jobDir, path)
}

// pair returns the simulated value for each observation, and notes on them.
func (m *misfit) pair(r io.Reader) (simulated []float64, notes []string, err error) {
	// The observations show what is usual even where a whole run gave only codes.
	column := codes{missing: m.spec.Missing, rest: span{m.pairing.Min, m.pairing.Max, m.pairing.Paired}}
	var outOfDomain error
	keys, _ := m.spec.keyNames()
	simulated, seen, err := m.Pair(r, table.Query{
		Keys: keys, Column: m.spec.Column, Interpolate: m.spec.Interpolate,
		Used: func(t *table.Table, row, col int, x float64) {
			column.add(code{x, t, row, col})
		},
	})
	if notes = noteTexts(seen); err != nil {
		return nil, notes, err
	}
	for i := 0; outOfDomain == nil && i < len(simulated); i++ {
		if err := m.transform.check(simulated[i]); err != nil {
			outOfDomain = fmt.Errorf("column %s at %s: %w", text.Quote(m.spec.Column), text.List(m.Key(int(m.Rows[i]))), err)
		}
	}
	warnings, err := column.check()
	return simulated, append(notes, warnings...), cmp.Or(err, outOfDomain)
}

func (m *misfit) read(r io.Reader) (Result, error) {
	simulated, notes, err := m.pair(r)
	if err != nil {
		return Result{Notes: notes}, err
	}
	result := m.result(simulated)
	result.Notes, result.Pairing = notes, new(m.pairing)
	return result, nil
}

func (m *misfit) result(simulated []float64) Result {
	value, residuals := m.score(simulated)
	return Result{Value: float64(m.factor * value), Series: []problem.Series{{Misfit: value, Simulated: simulated}}, Residuals: residuals}
}
