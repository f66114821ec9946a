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
)

// tableBytes bounds a table that is matched by key, which needs all of it at once.
const tableBytes = 64 << 20

// misfit compares a simulator's column with observations.
type misfit struct {
	spec     Spec
	keys     *table.Keys
	observed []observation
	weight   float64 // the sum of the weights
	spread   float64 // the weighted sum of squares about the mean
}

type observation struct {
	row           int
	value, weight float64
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
	if err := m.observe(file); err != nil {
		return nil, invalid("observations", "%s: %v", s.Observations, err)
	}
	return valueReader(m.read), nil
}

// ObservationsPath returns where the observations are.
func (s Spec) ObservationsPath(jobDir string) string {
	if filepath.IsAbs(s.Observations) {
		return s.Observations
	}
	return filepath.Join(jobDir, s.Observations)
}

// keyed is a table with the places of the wanted columns, of which the first holds its keys.
type keyed struct {
	*table.Table
	keys    *table.Keys
	columns []int
}

func readKeyed(r io.Reader, wanted ...string) (*keyed, error) {
	data, err := io.ReadAll(io.LimitReader(r, tableBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > tableBytes {
		return nil, fmt.Errorf("a table for a misfit may have at most %d MiB", tableBytes>>20)
	}
	t := &keyed{columns: make([]int, len(wanted))}
	if t.Table, err = table.Read(data, wanted...); err != nil {
		return nil, err
	}
	for i, name := range wanted {
		if t.columns[i], err = t.Column(name); err != nil {
			return nil, err
		}
	}
	t.keys, err = t.Keys(t.columns[0])
	return t, err
}

func (m *misfit) observe(r io.Reader) error {
	wanted := []string{cmp.Or(m.spec.ObservedKey, m.spec.Key), cmp.Or(m.spec.Observed, m.spec.Column)}
	if m.spec.Weight != "" {
		wanted = append(wanted, m.spec.Weight)
	}
	t, err := readKeyed(r, wanted...)
	if err != nil {
		return err
	}
	m.keys = t.keys
	for row := range t.Len() {
		if t.Missing(row, t.columns[1]) {
			continue
		}
		o, err := t.observation(row)
		if err != nil {
			return err
		}
		if o.weight > 0 {
			m.observed = append(m.observed, o)
		}
	}
	return m.summarize()
}

func (t *keyed) observation(row int) (o observation, err error) {
	o = observation{row: row, weight: 1}
	if o.value, err = t.Number(row, t.columns[1]); err != nil {
		return o, err
	}
	if math.IsNaN(o.value) || math.IsInf(o.value, 0) {
		return o, t.CellError(row, t.columns[1], fmt.Errorf("an observation must be finite, got %v", o.value))
	}
	if t.Text(row, t.columns[0]) == "" {
		return o, t.CellError(row, t.columns[0], errors.New("the observation has no key"))
	}
	if len(t.columns) > 2 {
		if o.weight, err = t.Number(row, t.columns[2]); err == nil && !(o.weight >= 0 && o.weight <= math.MaxFloat64) {
			err = t.CellError(row, t.columns[2], fmt.Errorf("a weight must be finite and at least 0, got %v", o.weight))
		}
	}
	return o, err
}

// The conversions to float64 here and in read keep CPUs from fusing a multiply and an add.
func (m *misfit) summarize() error {
	if len(m.observed) == 0 {
		return errors.New("it has no observations")
	}
	var sum float64
	constant := true
	for _, o := range m.observed {
		m.weight += o.weight
		sum += float64(o.weight * o.value)
		constant = constant && o.value == m.observed[0].value
	}
	for _, o := range m.observed {
		d := o.value - sum/m.weight
		m.spread += float64(o.weight * d * d)
	}
	if constant && m.spec.Misfit == "nse" {
		return errors.New("nse needs observations that differ")
	}
	return nil
}

func (m *misfit) read(r io.Reader) (float64, error) {
	t, err := readKeyed(r, m.spec.Key, m.spec.Column)
	if err != nil {
		return 0, err
	}
	var squares, distances float64
	for _, o := range m.observed {
		row, err := t.keys.Find(m.keys, o.row)
		if err != nil {
			return 0, err
		}
		simulated, err := t.Number(row, t.columns[1])
		if err != nil {
			return 0, err
		}
		d := simulated - o.value
		squares += float64(o.weight * d * d)
		distances += float64(o.weight * math.Abs(d))
	}
	switch m.spec.Misfit {
	case "rmse":
		return math.Sqrt(squares / m.weight), nil
	case "mae":
		return distances / m.weight, nil
	case "nse":
		return 1 - squares/m.spread, nil
	}
	return squares, nil
}
