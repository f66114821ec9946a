package output

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"sync"
)

// observations are the rows of a file that count in a misfit. They do not change once they are read.
type observations struct {
	keyed
	rows    []int32
	values  []float64
	weights []float64 // nil if all are 1
	pairing Pairing
	notes   []string
}

// parsed keeps the latest observations of each file and choice of columns, because one command
// compiles a job several times. Only a hash of the content can show that a file is unchanged.
var parsed = struct {
	sync.Mutex
	latest map[string]hashed
}{latest: map[string]hashed{}}

type hashed struct {
	*observations
	sum [sha256.Size]byte
}

func loadObservations(file *os.File, s Spec) (*observations, error) {
	wanted := []string{cmp.Or(s.ObservedKey, s.Key), cmp.Or(s.Observed, s.Column)}
	if s.Weight != "" {
		wanted = append(wanted, s.Weight)
	}
	name := fmt.Sprintf("%q %q %v", file.Name(), wanted, s.Missing)
	parsed.Lock()
	defer parsed.Unlock()
	hash := sha256.New()
	if known, ok := parsed.latest[name]; ok {
		if _, err := io.Copy(hash, file); err == nil && [sha256.Size]byte(hash.Sum(nil)) == known.sum {
			return known.observations, nil
		}
		if _, err := file.Seek(0, io.SeekStart); err != nil {
			return nil, err
		}
		hash.Reset()
	}
	o, err := readObservations(io.TeeReader(file, hash), wanted, s.Missing)
	if err == nil {
		parsed.latest[name] = hashed{o, [sha256.Size]byte(hash.Sum(nil))}
	}
	return o, err
}

func readObservations(r io.Reader, wanted []string, missing *[]float64) (*observations, error) {
	t, err := readKeyed(r, wanted...)
	if err != nil {
		return nil, err
	}
	o := &observations{keyed: t, rows: make([]int32, 0, t.Len()), values: make([]float64, 0, t.Len())}
	column := codes{missing: missing}
	for row := range t.Len() {
		if err := o.add(row, &column); err != nil {
			return nil, err
		}
	}
	if len(o.rows) == 0 {
		return nil, errors.New("it has no observations")
	}
	for _, note := range t.Notes() {
		o.notes = append(o.notes, note.String())
	}
	notes, err := column.check()
	o.notes = append(o.notes, notes...)
	o.pairing = Pairing{
		Paired: len(o.rows), Skipped: t.Len() - len(o.rows), Min: slices.Min(o.values), Max: slices.Max(o.values),
		FirstKey: t.Text(int(o.rows[0]), t.columns[keyColumn]), LastKey: t.Text(int(o.rows[len(o.rows)-1]), t.columns[keyColumn]),
	}
	return o, err
}

// add takes a row, unless it has a gap or no weight.
func (o *observations) add(row int, column *codes) error {
	col := o.columns[valueColumn]
	if o.Missing(row, col) {
		return nil
	}
	x, err := o.Number(row, col)
	switch {
	case err != nil || column.listed(x):
		return err
	case math.IsNaN(x) || math.IsInf(x, 0):
		return o.CellError(row, col, fmt.Errorf("an observation must be finite, got %v", x))
	case o.Text(row, o.columns[keyColumn]) == "":
		return o.CellError(row, o.columns[keyColumn], errors.New("the observation has no key"))
	}
	if len(o.columns) > weightColumn {
		w, err := o.Number(row, o.columns[weightColumn])
		if err != nil || w == 0 {
			return err
		}
		if !(w > 0 && w <= math.MaxFloat64) {
			return o.CellError(row, o.columns[weightColumn], fmt.Errorf("a weight must be finite and at least 0, got %v", w))
		}
		o.weights = append(o.weights, w)
	}
	column.add(code{x, o.Table, row, col})
	o.rows, o.values = append(o.rows, int32(row)), append(o.values, x)
	return nil
}

func (o *observations) weight(i int) float64 {
	if o.weights == nil {
		return 1
	}
	return o.weights[i]
}
