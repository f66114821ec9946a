package output

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
)

// misfit compares a simulator's column with observations.
type misfit struct {
	*observations
	spec   Spec
	total  float64 // the sum of the weights
	spread float64 // the weighted sum of squares about the mean
}

func compileMisfit(s Spec, jobDir string) (*Reader, error) {
	if !slices.Contains([]string{"sse", "rmse", "mae", "nse"}, s.Misfit) {
		return nil, invalid("misfit", "misfit is sse, rmse, mae or nse, got %q", s.Misfit)
	}
	file, err := os.Open(s.ObservationsPath(jobDir))
	if err != nil {
		return nil, invalid("observations", "observations: %v", err)
	}
	defer file.Close()
	m := &misfit{spec: s}
	if m.observations, err = loadObservations(file, s); err != nil {
		return nil, invalid("observations", "%s: %v", s.Observations, err)
	}
	if s.Misfit == "nse" && m.pairing.Min == m.pairing.Max {
		return nil, invalid("observations", "%s: nse needs observations that differ", s.Observations)
	}
	m.summarize()
	reader := &Reader{Read: m.read}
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

// The conversions to float64 here and in score keep CPUs from fusing a multiply and an add.
func (m *misfit) summarize() {
	var sum float64
	for i, x := range m.values {
		m.total += m.weight(i)
		sum += float64(m.weight(i) * x)
	}
	for i, x := range m.values {
		d := x - sum/m.total
		m.spread += float64(m.weight(i) * d * d)
	}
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
	pairing := m.pairing
	return Result{Value: m.score(simulated), Notes: notes, Pairing: &pairing}, nil
}

func (m *misfit) score(simulated []float64) float64 {
	var squares, distances float64
	for i, x := range m.values {
		d := simulated[i] - x
		squares += float64(m.weight(i) * d * d)
		distances += float64(m.weight(i) * math.Abs(d))
	}
	switch m.spec.Misfit {
	case "rmse":
		return math.Sqrt(squares / m.total)
	case "mae":
		return distances / m.total
	case "nse":
		return 1 - squares/m.spread
	}
	return squares
}
