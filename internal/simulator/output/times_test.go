package output

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/atoll-opt/atoll/internal/parse/table"
)

// compared gives the sse of the column q, with the notes on both tables.
func compared(t *testing.T, s Spec, observed, simulated string) (Result, error) {
	t.Helper()
	s.Misfit, s.Column, s.Observations = cmp.Or(s.Misfit, "sse"), "q", filepath.Join(t.TempDir(), "gauge.csv")
	if s.Keys == nil {
		s.Key = "date"
	}
	if err := os.WriteFile(s.Observations, []byte(observed), 0o600); err != nil {
		t.Fatal(err)
	}
	reader, err := s.Compile("")
	if err != nil {
		return Result{}, err
	}
	got, err := reader.Read(strings.NewReader(simulated))
	got.Notes = append(got.Notes, reader.Notes...)
	return got, err
}

type comparison struct {
	spec                Spec
	observed, simulated string
	want                any
	note                string
}

func expectComparisons(t *testing.T, cases []comparison) {
	t.Helper()
	for _, c := range cases {
		got, err := compared(t, c.spec, c.observed, c.simulated)
		expect(t, c.observed+c.simulated, got.Value, err, c.want)
		expectNote(t, c.observed+c.simulated, got.Notes, c.note)
	}
}

func keyed(simulated, observed string) Spec {
	return Spec{Keys: strings.Fields(simulated), ObservedKeys: strings.Fields(observed)}
}

func TestDatesInParts(t *testing.T) {
	const (
		dated  = "date,q\n2020-10-01,10\n2020-10-02,20\n"
		parts  = "yr mon day q\n2020 9 30 50\n2020 10 1 11\n2020 10 2 22\n"
		meter  = "date,q\n2021-01-15 23:00,1\n2021-01-16 00:00,2\n"
		energy = "date,q\n 01/15  23:00:00,2\n 01/15  24:00:00,4\n"
	)
	expectComparisons(t, []comparison{
		{keyed("yr mon day", "date"), dated, parts, 5.0, ""},
		{keyed("day mon yr", "date"), dated, parts, 5.0, ""},
		{keyed("date", "yr mon day"), "yr,mon,day,q\n2020,Oct,2,23\n", dated, 9.0, ""},
		{keyed("year doy", "date"), dated, "year,doy,q\n2020,275,11\n2020,276,22\n", 5.0, ""},
		{keyed("site yr mon day", "date site"), "date,site,q\n2020-10-01,b,1\n", "site,yr,mon,day,q\na,2020,10,1,9\nb,2020,10,1,3\n", 4.0, ""},
		{keyed("site yr mon day", "date"), dated, "site,yr,mon,day,q\na,2020,10,1,9\n", "besides the date, key has 1 columns", ""},
		{keyed("date", "date time"), "date;time;q\n15.01.2021;24:00;5\n", meter, 9.0, ""},
		{keyed("date hour", "date"), meter, "date,hour,q\n20210115,23,2\n20210115,24,4\n", 5.0, ""},
		{keyed("a", "a b"), "a,b,q\n1,2,3\n", dated, "as many columns as key", ""},
		{Spec{Keys: []string{"yr", "mon", "day"}, From: "2020-10-02"}, "yr,mon,day,q\n2020,9,30,5\n2020,10,2,20\n", parts, 4.0, ""},
		{Spec{Keys: []string{"year", "day"}, From: "2020"}, "year,day,q\n2019,30,5\n2020,2,20\n", "year,day,q\n2020,2,22\n", 4.0, ""},
		{Spec{Observed: "5", ObservedKeys: []string{"2", "3", "4"}}, "0999 2020 10 01 12.00 A\n0999 2020 10 02 21.00 A:e\n", dated, 5.0, ""},
		{Spec{ObservedHeader: table.Header{Names: []string{"date", "q"}}}, "2020-10-01 13\n", "date,q\n2020-10-01,10\n", 9.0, ""},

		{Spec{}, meter, energy, "as in year: 2021", ""},
		{Spec{Year: 2021}, meter, energy, 5.0, ""},
		{Spec{Year: 2021}, "date,q\n2021-01-06,1\n", "date,q\n01/05 24:00,3\n", 4.0, "the month was taken"},
		{Spec{Year: 2021}, "date,q\n2021-12-31,1\n2022-01-01,1\n", "date,q\n31.12.,2\n01.01.,3\n", 5.0, ""},
		{Spec{Year: 2020, Keys: []string{"mon", "day"}, ObservedKey: "date"}, dated, parts, 5.0, ""},
		{Spec{Interpolate: true}, "date,q\n30:00,1\n", "date,q\n12:00:00,0\n36:00:00,4\n", 4.0, ""},
	})
}

func TestAggregate(t *testing.T) {
	const (
		monthly = "date,q\n2020-01,16\n2020-02,15\n2020-03,16\n"
		firsts  = "date,q\n2020-01-01,496\n2020-02-01,435\n"
	)
	daily := "date,q\n"
	for day := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC); day.Month() < time.April; day = day.AddDate(0, 0, 1) {
		daily += fmt.Sprintf("%s,%d\n", day.Format(time.DateOnly), day.Day())
	}
	mean := Spec{Aggregate: "mean"}
	expectComparisons(t, []comparison{
		{mean, monthly, daily, 0.0, ""},
		{Spec{}, monthly, daily, 646.0, "of 91 that were simulated; if each stands for a whole day or month, add aggregate"},
		{Spec{}, "date,q\n2020-02,15\n", daily, 196.0, "add aggregate"},
		{Spec{Aggregate: "none"}, monthly, daily, 646.0, ""},
		{Spec{Aggregate: "sum"}, firsts, daily, "add period", ""},
		{Spec{Aggregate: "sum", Period: "month"}, firsts, daily, 0.0, ""},
		{Spec{Aggregate: "max", Keys: []string{"date"}, ObservedKey: "year"}, "year,q\n2020,30\n", daily, 1.0, "do not cover"},
		{mean, monthly, strings.TrimSuffix(daily, "2020-03-31,31\n"), 0.25, "do not cover"},
		{mean, monthly, daily + strings.TrimPrefix(daily, "date,q\n"), 0.0, "repeat a time"},
		{mean, monthly + "2020-04,1\n", daily, `no row has "2020-04"`, ""},
		{mean, "date,q\n2020-01-05,2\n", "date,q\n2020-01-05 12:00,1\n2020-01-05 24:00,3\n2020-01-06 12:00,9\n", 0.0, ""},
		{mean, "date,q\n2020-01-05,2\n", "date,q\n2020-01-05T00:00+02:00,1\n2020-01-05T12:00+02:00,3\n", 0.0, ""},
		{mean, "date,q\n1,2\n2,5\n", "date,q\n1,1\n2,5\n1.0,3\n", 0.0, ""},
	})
}

func TestObservedValues(t *testing.T) {
	const (
		metric = "date,q (m3/s)\n1,2\n"
		limits = "date,q\n1,<0.5\n2,4\n3,>= 10\n"
	)
	expectComparisons(t, []comparison{
		{Spec{}, "date,q [l/s]\n1,4\n", metric, 4.0, `is in "m3/s", but the observations are in "l/s"`},
		{Spec{}, "date,q\n(d),(l/s)\n1,4\n", metric, 4.0, "observed_scale"},
		{Spec{ObservedScale: new(0.25)}, "date,q [l/s]\n1,4\n", metric, 1.0, ""},
		{Spec{}, "date,q (m³ s-1)\n1,4\n", metric, 4.0, ""},
		{Spec{}, "date,q (measured)\n1,4\n", "date,q (model)\n1,2\n", 4.0, ""},

		{Spec{}, limits, "date,q\n1,0.1\n2,5\n3,20\n", 1.0, ""},
		{Spec{}, limits, "date,q\n1,1.5\n2,4\n3,8\n", 5.0, ""},
		{Spec{Transform: "log"}, limits, "date,q\n1,0\n2,4\n3,20\n", 0.0, ""},
		{Spec{ObservedScale: new(-1.0)}, limits, "date,q\n1,3\n2,-4\n3,-8\n", 4.0, ""},
		{Spec{}, "date;q\n1;<1,500\n", metric, 0.25, ""},

		{Spec{}, "date,q\n1,4\n2,---\n", metric, 4.0, ""},
		{Spec{}, "date,q\n1,4\n2,ice\n", metric, "list it under missing", ""},
		{Spec{MissingWords: []string{"Ice"}}, "date,q\n0,ice\n1,4\n2,ice\n", metric, 4.0, ""},
	})
}

func TestAccountShowsBothTables(t *testing.T) {
	got, err := compared(t, Spec{}, "Gauge\ndate;q;flag\n1;<4;A\n", "date q\n1 2\n2 3\n")
	want := []string{
		`rows: 1 paired and 0 skipped; keys from "1" to "1"; observations from 4 to 4, 1 of them one-sided`,
		"simulated, header (line 1): *date* | *q*", "simulated, first row (line 2): *1* | *2*", "simulated, last of 2 rows (line 3): *2* | *3*",
		"observed, header (line 2): *date* | *q* | flag", "observed, first row (line 3): *1* | *<4* | A", "observed, last of 1 rows (line 3): *1* | *<4* | A",
	}
	if err != nil || !slices.Equal(got.Account(), want) {
		t.Errorf("got %q, %v", got.Account(), err)
	}
}
