package table

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// pair returns for each row of observed the value in the column v of simulated.
func pair(simulated, observed string, q Query) ([]float64, error) {
	t, err := Read(strings.NewReader(observed), q.Keys...)
	if err != nil {
		return nil, err
	}
	columns, err := t.Columns(q.Keys...)
	if err != nil {
		return nil, err
	}
	keyed, err := t.Keyed(columns...)
	if err != nil {
		return nil, err
	}
	q.Column, q.Used = "v", func(*Table, int, int, float64) {}
	values, _, err := keyed.Lookup(upTo(t.Len())).Pair(strings.NewReader(simulated), q)
	return values, err
}

// match returns the row of simulated for each of observed. Keys are parted by bars.
func match(simulated, observed string) (rows []float64, err error) {
	numbered := func(keys string) string {
		table := "key\tv\n"
		for row, key := range strings.Split(keys, "|") {
			table += fmt.Sprintf("%s\t%d\n", key, row)
		}
		return table
	}
	return pair(numbered(simulated), numbered(observed), Query{Keys: []string{"key"}})
}

func TestKeysMatchAcrossSpellings(t *testing.T) {
	for simulated, spellings := range map[string][]string{
		"2024-01-02|2024-02-01|2024-03-15": {
			"15/03/2024|01/02/2024", "3/15/2024|2/1/2024", "3/15/24|2/1/24", "15-03-2024|01-02-2024", "15.03.2024|1.2.2024",
			"2024/03/15|2024/2/1", "20240315|20240201", "15 Mar 2024|1 February 2024", "March 15th, 2024|Feb. 1, 2024",
			"15-MAR-24|01Feb2024", "Fri, 15 Mar 2024|2024-Feb-01", "15. März 2024|1er février 2024", "15 de marzo de 2024|Feb 2024",
			"2024-03-15 00:00:00|2024-02-01T00:00:00.000Z", "3/15/2024 12:00 AM|2024-02",
		},
		"2024-01-31T11:00Z|2024-01-31T12:00Z|2024-01-31T13:30Z": {
			"1/31/2024 1:30 PM|1/31/2024 12:00:00 pm", "2024-01-31T15:30+02:00|2024-01-31 07:00 -0500", "20240131T133000|202401311200",
		},
		"06:00|09:00|12:30":             {"12:30:00|9:00"},
		"0|0.1|0.30000000000000004":     {"0,3|0,1", "3.0D-01|1E-1", "0.300000012|0.100000001"},
		"-0.1|1.3877787807814457e-17|1": {"1.0|0"},
		"1e-15|1e-14|1":                 {"1|1.0E-14"},
		"north|Mid Town|south":          {"SOUTH| midtown"},
		"a|1.1|1.10":                    {"1.10|1.1"},
	} {
		for _, observed := range spellings {
			if got, err := match(simulated, observed); !slices.Equal(got, []float64{2, 1}) || err != nil {
				t.Errorf("%s in %s: got rows %v, %v", observed, simulated, got, err)
			}
		}
	}
}

func TestKeysThatDoNotMatch(t *testing.T) {
	for _, c := range [][3]string{
		{"2024-01-02|2024-02-01", "01/01/2024|01/02/2024", `line 3, column "key": "01/02/2024" is ambiguous`},
		{"2024-01-13", "13/01/2024|01/13/2024", `"01/13/2024" has its month first, but "13/01/2024" on line 2 has its day first`},
		{"2024-03-01", "2024-02-30", `no row has "2024-02-30"`},
		{"2024-01-01 10:00|2024-01-01 12:00", "2024-01-01 12:00+02:00", "only one has a time zone"},
		{"0|1|2", "1.001", `no row has "1.001" in column "key", which runs from "0" to "2"`},
		{"2024-01-02", "45293", "one table has dates and the other numbers"},
		{"1700000000", "1700000001", "no row"},
		{"1700000000.1|1700000000.2", "1700000000.15", "no row"},
		{"2|1|2", "2", `lines 2 and 4 both have "2"`},
		{"1000", "1,000", `"1,000" is ambiguous`},
	} {
		if got, err := match(c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s in %s: got %v, %v; want %q", c[1], c[0], got, err, c[2])
		}
	}
}
