package output

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"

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
	case !slices.Contains([]string{"sse", "rmse", "mae", "nse", "kge"}, s.Misfit):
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
	if m.observations, err = loadObservations(file, s); err == nil {
		m.moments = m.momentsOf(m.values)
		err = m.checkDefined()
	}
	if err != nil {
		return nil, invalid("observations", "%s: %v", s.Observations, err)
	}
	keys, _ := s.keyNames()
	reader := &Reader{Read: m.read, Series: []*Series{{
		Name: s.Column, Misfit: s.Misfit, Transform: s.Transform, Factor: m.factor,
		Count: len(m.values), KeyNames: keys, misfit: m,
	}}}
	for _, note := range m.notes {
		reader.Notes = append(reader.Notes, s.Observations+": "+note)
	}
	return reader, nil
}

// ObservationsPath returns where the observations are.
func (s Spec) ObservationsPath(jobDir string) string {
	if filepath.IsAbs(s.Observations) {
		return s.Observations
	}
	return filepath.Join(jobDir, s.Observations)
}

func (m *misfit) read(r io.Reader) (Result, error) {
	t, err := readKeyed(r, m.spec.Key, m.spec.Column)
	if err != nil {
		return Result{}, err
	}
	simulated, notes, err := m.pair(t, m.spec.Missing)
	if notes = append(noteTexts(t.Table), notes...); err != nil {
		return Result{Notes: notes}, err
	}
	value, residuals := m.score(simulated)
	return Result{
		Value: float64(m.factor * value), Notes: notes, Pairing: new(m.pairing),
		Series: []problem.Series{{Misfit: value, Simulated: simulated}}, Residuals: residuals,
	}, nil
}
