package output

import (
	"fmt"
	"io"

	"github.com/atoll-opt/atoll/internal/parse/table"
)

// tableBytes bounds a table that is matched by key, which needs all of it at once.
const tableBytes = 64 << 20

// The order of the wanted columns.
const (
	keyColumn = iota
	valueColumn
	weightColumn
)

// keyed is a table with its keys, and the places of the wanted columns.
type keyed struct {
	*table.Table
	keys    *table.Keys
	columns []int
}

func readKeyed(r io.Reader, wanted ...string) (t keyed, err error) {
	limited := &io.LimitedReader{R: r, N: tableBytes + 1}
	if t.Table, err = table.Read(limited, wanted...); limited.N == 0 {
		return t, fmt.Errorf("a table for a misfit may have at most %d MiB", tableBytes>>20)
	} else if err != nil {
		return t, err
	}
	t.columns = make([]int, len(wanted))
	for i, name := range wanted {
		if t.columns[i], err = t.Column(name); err != nil {
			return t, err
		}
	}
	t.keys, err = t.Keys(t.columns[keyColumn])
	return t, err
}

// pair returns the simulated value for each observation, and notes on them.
func (o *observations) pair(t keyed, missing *[]float64) (simulated []float64, notes []string, err error) {
	// The observations show what is usual even where a whole run gave only codes.
	column := codes{missing: missing, rest: span{o.pairing.Min, o.pairing.Max, o.pairing.Paired}}
	simulated = make([]float64, len(o.rows))
	for i, observed := range o.rows {
		row, err := t.keys.Find(o.keys, int(observed))
		if err != nil {
			return nil, nil, fmt.Errorf("%w (line %d of the observations)", err, o.Line(int(observed)))
		}
		if simulated[i], err = t.Number(row, t.columns[valueColumn]); err != nil {
			return nil, nil, err
		}
		column.add(code{simulated[i], t.Table, row, t.columns[valueColumn]})
	}
	notes, err = column.check()
	return simulated, notes, err
}
