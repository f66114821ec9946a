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
	"strings"
	"sync"

	"github.com/atoll-opt/atoll/internal/parse/table"
)

var errNoObservations = errors.New("it has no observations")

// observations are the rows of a file that count in a misfit. They do not change once they are read.
type observations struct {
	*table.Lookup
	values  []float64
	weights []float64 // nil if all are 1
	sides   []int8    // nil unless some are limits: -1 where the true value lies below, and 1 where above
	dated   bool      // the first key is a date that was made of the key columns
	unit    string
	sketch  []string
	pairing Pairing
	notes   []string
}

// A selection is all that decides which observations are read from a file.
type selection struct {
	keys          []string
	value, weight string
	sheet         string
	from, to      string
	missing       *[]float64
	transform     transform
	format        table.Format
	scale         float64
	simulatedKeys int
	year          int
	aggregates    bool
	period        table.Period
}

func (s Spec) selection() selection {
	simulated, keys := s.keyNames()
	return selection{
		keys: keys, value: cmp.Or(s.Observed, s.Column), weight: s.Weight, sheet: s.Sheet, from: s.From, to: s.To,
		missing: s.Missing, transform: transform(s.Transform), format: table.Format{Header: s.ObservedHeader, HeaderKey: "observed_header", Gaps: s.MissingWords},
		scale: *cmp.Or(s.ObservedScale, new(1.0)), simulatedKeys: len(simulated), year: s.Year, aggregates: s.aggregates(), period: table.Period(s.Period),
	}
}

// parsed keeps the latest observations of each file and selection, because one command
// compiles a job several times. Only a hash of the content can show that a file is unchanged.
var parsed = struct {
	sync.Mutex
	latest map[string]hashed
}{latest: map[string]hashed{}}

type hashed struct {
	*observations
	sum [sha256.Size]byte
}

func loadObservations(file *os.File, s selection) (*observations, error) {
	plain := s
	plain.missing = nil // It would be printed as an address.
	name := fmt.Sprintf("%q %#v %v", file.Name(), plain, s.missing)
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
	o, err := s.read(io.TeeReader(file, hash))
	if err == nil {
		parsed.latest[name] = hashed{o, [sha256.Size]byte(hash.Sum(nil))}
	}
	return o, err
}

// An intake gathers observations from a table.
type intake struct {
	selection
	*table.Keyed
	keyColumns        []int
	valueAt, weightAt int // columns
	before, after     func(row int) (bool, error)
	column            codes
	dated             bool
	sketch            table.Sketch

	rows            []int32
	values, weights []float64
	sides           []int8
	oneSided        int
}

func (s selection) read(r io.Reader) (*observations, error) {
	in, err := s.open(r)
	for row := 0; err == nil && row < in.Len(); row++ {
		err = in.add(row)
	}
	if err != nil {
		return nil, err
	}
	if len(in.rows) == 0 && s.from+s.to != "" {
		return nil, fmt.Errorf("%w within from and to: its keys run from %q to %q", errNoObservations, in.key(0), in.key(in.Len()-1))
	} else if len(in.rows) == 0 {
		return nil, fmt.Errorf("%w%s", errNoObservations, strings.Join(append([]string{""}, noteTexts(in.Notes())...), "; "))
	}
	if s.aggregates {
		if err := in.Coarsen(s.period, in.rows); err != nil {
			return nil, invalid("aggregate", "aggregate: %v", err)
		}
	}
	o := &observations{Lookup: in.Lookup(in.rows), values: in.values, weights: in.weights, dated: in.dated, unit: in.Unit(in.valueAt), sketch: in.sketch.Lines()}
	if in.oneSided > 0 {
		o.sides = in.sides
	}
	o.pairing = Pairing{
		Paired: len(in.rows), Skipped: in.Len() - len(in.rows), Min: slices.Min(in.values), Max: slices.Max(in.values),
		FirstKey: in.key(int(in.rows[0])), LastKey: in.key(int(in.rows[len(in.rows)-1])), OneSided: in.oneSided,
	}
	for _, note := range in.Notes() {
		o.notes = append(o.notes, note.String())
	}
	notes, err := in.column.check()
	o.notes = append(o.notes, notes...)
	// A code for a gap is the likelier fault, so it is named first.
	for i := 0; err == nil && i < len(o.values); i++ {
		if err = s.transform.check(o.values[i]); err != nil {
			err = fmt.Errorf("%w; to leave such rows out, list the value under missing", in.CellError(int(in.rows[i]), in.valueAt, err))
		}
	}
	return o, err
}

func (s selection) open(r io.Reader) (*intake, error) {
	wanted := append(slices.Clone(s.keys), s.value)
	if s.weight != "" {
		wanted = append(wanted, s.weight)
	}
	t, err := s.format.ReadSheet(r, s.sheet, wanted...)
	if errors.Is(err, table.ErrSheet) {
		return nil, invalid("sheet", "%v", err)
	} else if err != nil {
		return nil, err
	}
	columns, err := t.Columns(wanted...)
	if err != nil {
		return nil, err
	}
	if t.Len() == 0 {
		return nil, errNoObservations
	}
	in := &intake{
		selection: s, keyColumns: columns[:len(s.keys)], valueAt: columns[len(s.keys)], weightAt: columns[len(columns)-1],
		column: codes{missing: s.missing}, rows: make([]int32, 0, t.Len()), values: make([]float64, 0, t.Len()),
	}
	in.sketch.Add(t, columns)
	return in, in.chooseKeys(t)
}

// chooseKeys makes one date of the key columns only where the job needs that. Otherwise each is matched by itself.
func (in *intake) chooseKeys(t *table.Table) error {
	var plainFault error
	needed := in.year != 0 || len(in.keys) != in.simulatedKeys
	if !needed && !in.aggregates {
		plainFault = in.setKeys(t)
		if _, ofLimit := errors.AsType[*SpecError](plainFault); !ofLimit || len(in.keys) == 1 {
			return plainFault
		}
	}
	dated, columns, err := t.Dated(in.keyColumns, in.year)
	switch {
	case err == nil:
		in.dated, in.keyColumns = true, columns
		return in.setKeys(dated)
	case in.year != 0:
		return invalid("year", "year: %v", err)
	case needed:
		return invalid("observed_key", "observed_key needs as many columns as key, unless some of them make a date; %v", err)
	case plainFault != nil:
		return plainFault
	}
	return in.setKeys(t)
}

func (in *intake) setKeys(t *table.Table) (err error) {
	if in.Keyed, err = t.Keyed(in.keyColumns...); err != nil {
		return err
	}
	if in.before, err = in.beyond("from", in.from, -1); err == nil {
		in.after, err = in.beyond("to", in.to, 1)
	}
	return err
}

// beyond returns a test of whether a row lies on one side of a limit, which may be unset.
func (in *intake) beyond(key, limit string, side int) (func(row int) (bool, error), error) {
	if limit == "" {
		return func(int) (bool, error) { return false, nil }, nil
	}
	compare, err := in.Compare(limit)
	if err != nil {
		return nil, invalid(key, "%s: %v", key, err)
	}
	return func(row int) (bool, error) {
		order, err := compare(row)
		return order == side, err
	}, nil
}

// key returns a copy, which does not keep the table in memory.
func (in *intake) key(row int) string { return strings.Clone(strings.Join(in.Key(row), ", ")) }

// add takes a row, unless it has a gap, lies outside the limits or has no weight.
func (in *intake) add(row int) error {
	if in.Missing(row, in.valueAt) {
		return nil
	}
	x, side, fault := in.Limit(row, in.valueAt)
	if fault == nil && in.column.listed(x) {
		return nil
	}
	for _, col := range in.keyColumns {
		if in.Text(row, col) == "" {
			return cmp.Or(fault, in.CellError(row, col, errors.New("the observation has no key")))
		}
	}
	for _, beyond := range []func(int) (bool, error){in.before, in.after} {
		if outside, err := beyond(row); outside || err != nil {
			return err
		}
	}
	if fault != nil {
		return fmt.Errorf("%w; if it stands for a gap, list it under missing", fault)
	} else if math.IsNaN(x) || math.IsInf(x*in.scale, 0) {
		return in.CellError(row, in.valueAt, fmt.Errorf("an observation must be finite, got %v", x))
	}
	if in.weight != "" {
		w, err := in.Number(row, in.weightAt)
		if err != nil || w == 0 {
			return err
		}
		if !(w > 0 && w <= math.MaxFloat64) {
			return in.CellError(row, in.weightAt, fmt.Errorf("a weight must be finite and at least 0, got %v", w))
		}
		in.weights = append(in.weights, w)
	}
	in.column.add(code{x, in.Table, row, in.valueAt})
	if side != 0 {
		in.oneSided++
	}
	if in.scale < 0 {
		side = -side
	}
	in.rows, in.values, in.sides = append(in.rows, int32(row)), append(in.values, x*in.scale), append(in.sides, side)
	return nil
}

func (o *observations) weight(i int) float64 {
	if o.weights == nil {
		return 1
	}
	return o.weights[i]
}
