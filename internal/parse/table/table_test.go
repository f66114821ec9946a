package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// numbers reads one column of a table whose header is to have the wanted names.
func numbers(source, name string, wanted ...string) (all []float64, err error) {
	t, err := Read(strings.NewReader(source), append(wanted, name)...)
	if err != nil {
		return nil, err
	}
	col, err := t.Column(name)
	for row := 0; row < t.Len() && err == nil; row++ {
		var x float64
		x, err = t.Number(row, col)
		all = append(all, x)
	}
	return all, err
}

// forms all hold the flows 1.5 and 2000.
var forms = map[string]string{
	"clean":                  "time,flow\n0,1.5\n1,2000\n",
	"mark and CRLF":          "\ufefftime,flow\r\n0,1.5\r\n1,2000",
	"old Mac line ends":      "time,flow\r0,1.5\r1,2000\r",
	"UTF-16":                 "\xff\xfe" + strings.Join(strings.Split("time\tflow\n0\t1.5\n1\t2000\n", ""), "\x00") + "\x00",
	"Windows-1252":           "D\xe9bit mesur\xe9\ntime,flow\n0,1.5\n1,2000\n",
	"case and spaces":        " Time , FLOW\u00a0\n 0 , 1.5 \n1,  2E3\n",
	"blank rows":             "\n\ntime,flow\n,\n0,1.5\n\n  \n1,2000\n,,\n",
	"title":                  "Flow by time, March\n\ntime,flow\n0,1.5\n1,2000\n",
	"padded title":           "flow,\n2024,\ntime,flow\n0,1.5\n1,2000\n",
	"sep line":               "sep=;\ntime;flow\n0;1,5\n1;2000\n",
	"semicolons":             "time;flow\n0;1,500\n1;2000\n",
	"tabs, decimal commas":   "time\tflow\n0,5\t1,500\n1\t2000\n",
	"quoted":                 "\"time\",\"flow\"\n\"0\", \"1.5\"\n\"1\",\"2,000.0\"\n",
	"quoted decimal commas":  "time,flow\n0,\"1,5\"\n1,\"2.000,0\"\n",
	"trailing delimiter":     "time;flow;\n0;1,5;\n1;2000;\n",
	"only rows trail":        "time,flow\n0,1.5,\n1,2000,\n",
	"note over two lines":    "note,time,flow\n\"a, \"\"b\"\"\n# c\",0,1.5\n,1,2000\n",
	"Fortran":                "     TIME        FLOW\n  0.0D+00   0.150D+01\n  0.1D+01   0.200D+04\n",
	"spaces, decimal comma":  "time flow\n0,0 1,5\n1,0 2000,0\n",
	"comment header":         "# flow against time\n# time flow depth\n0 1.5 7\n# restart\n1 2000 8\n",
	"remark under header":    "time flow depth\n# flow against time\n0 1.5 7\n1 2000 8\n",
	"NumPy":                  "# time,flow\n0.0e+00 1.5e+00\n1.0e+00 2.0e+03\n",
	"MATLAB comment":         "% time\tflow\n0\t1.5\n1\t2000\n",
	"R write.table":          "\"time\" \"flow\"\n\"1\" 0 1.5\n\"2\" 1 2000\n",
	"R write.table, commas":  "\"time\",\"flow\"\n\"a\",0,1.5\n\"b\",1,2000\n",
	"R write.csv2":           "\"\";\"time\";\"flow\"\n\"1\";0;1,5\n\"2\";1;2000\n",
	"R print":                "  time   flow\n1    0    1.5\n2    1 2000.0\n",
	"log and footer":         "reading time and flow\nok\nIndex time flow\n-----------\n0 0 1.5\nIndex time flow\n1 1 2000\nFinished\n",
	"log that has the names": strings.Repeat("time 1 flow 3\ntime 2 flow 4\n", 4) + "time flow\n0 1.5\n1 2000\n",
	"units in names":         "Time (s)   Flow [m3/s]\n0  1.5\n1  2000\n",
	"row of units":           "time,flow\n(s),(m3/s)\n0,1.5\n1,2000\n",
	"dates between spaces":   "time flow\n2024-01-01 12:00 1.5\n2024-01-01 13:00 2000\n",
	"terminal colours":       "\x1b[1mtime  flow\x1b[0m\n0  \x1b[32m1.5\x1b[0m\n1  2000\n",
	"bars":                   "| time | flow |\n|---|---|\n| 0 | 1.5 |\n| 1 | 2000 |\n",
	"comma in a name":        "time;depth, m;flow\n0;3,5;1,5\n1;4;2000\n",
	"one column":             "flow\n1,5\n2000\n",
}

func TestFormsAsSaved(t *testing.T) {
	for name, source := range forms {
		for _, wanted := range [][]string{nil, {"time"}} {
			if got, err := numbers(source, "flow", wanted...); !slices.Equal(got, []float64{1.5, 2000}) || err != nil {
				t.Errorf("%s, wanting %q too: got %v, %v", name, wanted, got, err)
			}
		}
	}
}

func TestColumnsWithoutAHeaderAreNumbered(t *testing.T) {
	for _, source := range []string{"1 2\n2 5\n", "# two steps\n1,2\n2,5\n", "Run of today\n1;2,0\n2;5,0\n", "1,0 2,0\n2,0 5,0\n"} {
		if got, err := numbers(source, "2", "1"); !slices.Equal(got, []float64{2, 5}) || err != nil {
			t.Errorf("%q: got %v, %v", source, got, err)
		}
	}
}

func TestNothingIsMisread(t *testing.T) {
	for source, want := range map[string]string{
		"":                                     "there is no table",
		"time,flow\n0,\"1,234\"\n":             `line 2, column "flow": "1,234" is ambiguous`,
		"time\tflow\n0\t1,234\n1\t987\n":       `"1,234" is ambiguous`,
		"flow\n1,234\n":                        `"1,234" is ambiguous`,
		"time;flow\n0;1.234\n1;987\n":          `"1.234" is ambiguous`,
		"time;flow\n0;1,5\n1;1.234\n":          `line 3, column "flow": "1.234" is ambiguous`,
		"time,flow\n1,2,5\n2,3,5\n":            "line 2: the row has 3 cells for 2 columns; a cell with a comma in it needs quotes",
		"time flow depth\n0 1 2\n1 3\n":        "line 3: the row has 2 cells for 3 columns",
		"time flow\n0.5 1 2\n1.5 3 4\n":        "line 2: the row has 3 cells for 2 columns",
		"time,flow\n0,1\n1\n":                  `line 3, column "flow": "" is not a number`,
		"time,flow\n0,1\n1,\"2\n2,3\n":         "line 3: a quote is never closed",
		"time,flow\n0,12 m\n":                  `"12 m" is not a number`,
		"time flow\n0 *****\n":                 "Fortran prints stars",
		"time,Flow,FLOW\n0,1,2\n":              `line 1: columns 2 and 3 could both be "flow"`,
		"time,flow,flow\n0,1,2\n":              `columns 2 and 3 could both be "flow"`,
		"A title\ntime,flwo\n0,1\n":            `no column "flow": line 2 has "time", "flwo"; did you mean "flwo"?`,
		"0,1\n1,2\n":                           "the table has no header, so its columns are named 1 to 2",
		"time,flow(1),flow[2]\n0,1,2\n":        `no column "flow"`,
		"PK\x03\x04\x14\x00\x06\x00 workbook…": "save it as CSV",
	} {
		if got, err := numbers(source, "flow", "time"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, %v; want %q", source, got, err, want)
		}
	}
}

func TestMissing(t *testing.T) {
	table, err := Read(strings.NewReader("flow,time\n,1\nNA,2\n#N/A,3\nnan,4\n-,5\n0,6\n"), "flow")
	if err != nil || table.Len() != 6 {
		t.Fatal(table, err)
	}
	for row := range table.Len() {
		if got := table.Missing(row, 0); got != (row < 5) {
			t.Errorf("Missing(%q) = %v", table.Text(row, 0), got)
		}
	}
}

func TestScanJoinsItsParts(t *testing.T) {
	const rows = 9000
	for _, end := range []string{"\r\n", "\r"} {
		var source strings.Builder
		source.WriteString("note;flow" + end)
		for i := range rows { // Nearly every place to cut is inside quotes.
			fmt.Fprintf(&source, "\"%s%sb\";%d,5%[2]s", strings.Repeat("a", 1000), end, i)
		}
		parts, seen := 0, 0
		err := Scan(strings.NewReader(source.String()), []string{"flow"}, func(part *Table) error {
			parts++
			for row := range part.Len() {
				if x, err := part.Number(row, 1); x != float64(seen)+0.5 || part.Line(row) != 2+2*seen {
					return errors.Join(err, fmt.Errorf("row %d has %v on line %d", seen, x, part.Line(row)))
				}
				seen++
			}
			return nil
		})
		if err != nil || seen != rows || parts < 3 {
			t.Errorf("%d rows in %d parts, %v", seen, parts, err)
		}
	}
}

func TestScanRefusesAnEndlessLine(t *testing.T) {
	err := Scan(strings.NewReader(strings.Repeat("x", 2*partBytes)), nil, func(*Table) error { return nil })
	if err == nil || !strings.Contains(err.Error(), "longer than the limit") {
		t.Error(err)
	}
}

func FuzzRead(f *testing.F) {
	for _, source := range forms {
		f.Add(source)
	}
	f.Add("time,flow\n31/01/2024 1:00 PM,1\n2 Feb 24,2\n")
	f.Fuzz(func(t *testing.T, source string) {
		table, err := Read(strings.NewReader(source), "time", "flow")
		if err != nil {
			return
		}
		for col, name := range table.Names() {
			if found, err := table.Column(name); err == nil && found != col && name != "" {
				t.Errorf("column %d, %q, is found at %d", col, name, found)
			}
			keyed, err := table.Keyed(col)
			for row := 0; row < table.Len() && err == nil; row++ {
				if row > 0 && table.Line(row) <= table.Line(row-1) {
					t.Errorf("row %d is on line %d", row, table.Line(row))
				}
				column := keyed.keys[0]
				if found, err := column.index(upTo(table.Len())).find(column, row); err == nil && !slices.Contains(found, int32(row)) {
					t.Errorf("the key of row %d finds rows %v", row, found)
				}
			}
		}
	})
}
