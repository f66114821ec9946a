package output

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

// expectNote wants a note with the given part, or no notes if that is empty.
func expectNote(t *testing.T, input string, notes []string, want string) {
	t.Helper()
	if got := strings.Join(notes, "\n"); !strings.Contains(got, want) || want == "" && got != "" {
		t.Errorf("%.200q has the notes %q; want %q", input, got, want)
	}
}

func TestOnlyTheTableIsRead(t *testing.T) {
	const (
		csv     = "step,cost\n1,5\n2,4\n"
		aligned = "iter cost resid\n1 5 0.1\n2 4 0.01\n"
		named   = "part,cost\nwing,5\ntail,4\n"
		fixed   = "    time    cost\n   1.000   5.000\n"
	)
	for _, c := range []struct {
		input string
		row   int
		want  any
		note  string
	}{
		{aligned + "\nElapsed 12.5 s\n", 0, 4.0, `"Elapsed" was left out`},
		{aligned + "Converged after 2 steps\nRun is over\n", 0, 4.0, `"Converged" was left out`},
		{aligned + "*** END OF RUN ***\n", 0, 4.0, `"END" was left out`},
		{aligned + "\n12.5 3 seconds\n", 0, "line 5: the last row", "unlike"},
		{aligned + "step was halved\n3 2 0.1\n", 3, 2.0, `"step" was left out`},
		{aligned + "WARNING: slow step\n1 2 0.1\n", 0, 2.0, `"WARNING" was left out`},
		{aligned + "rank seconds calls\n0 9 1\n", 0, "line 4: this may be a remark or the header", ""},
		{aligned + "rank seconds calls\n0 9 1\n", 1, 5.0, ""},
		{aligned + "\nTimings\nrank seconds calls\n0 9 1\n", 0, 4.0, `end above the line that begins with "rank"`},
		{aligned + "\niter cost resid\n3 2 0.1\n", 0, 2.0, ""},
		{"# step cost\n1 5\n2 4\n\n# rank seconds\n0 9\n", 0, "line 5: this may be", ""},
		{"# step cost\n1 5\n2 4\n\n# after restart\n3 2\n", 0, 2.0, ""},
		{csv + "\nphase,seconds\nsetup,0.25\nsolve,0.75\n", 0, 4.0, `"phase"`},
		{csv + "rank,seconds\n7,0.25\n", 0, 4.0, `"rank"`},
		{csv + "\nrank,seconds,calls\n0,0.25,3\n", 0, 4.0, `"rank"`},
		{csv + "3,3\n4,2\n5,1\n\nphase,cost\nsetup,9\n", 0, "line 8: a second table with the wanted columns", ""},
		{csv + "\nphase,cost\nsetup,9\n", 0, 9.0, `"step" was not taken for the start`},
		{csv + "Total,9\nMean,4.5\n", 0, 4.0, `"Total" was taken for a summary`},
		{csv + "Total,9\n", 3, "no row 3", "summary"},
		{"cost,date\n5,2024-03-01\n4,2024-03-02\n9,Total\n", 0, 4.0, "summary"},
		{csv + ",9\n", 0, "line 4: the last row", ""},
		{csv + ",3\n3,2\n,1\n", 0, 1.0, ""},
		{"id,cost\n3fa9,5\nab12,4\n", 0, 4.0, ""},
		{csv + "RMSE,9\n", 0, "line 4: the last row", "unlike"},
		{csv + "final,3\n", 0, 3.0, "unlike"},
		{csv + "failed,failed\n", 0, "line 4", "unlike"},
		{csv + "3,diverged\n", 0, `"diverged" is not a number`, "unlike"},
		{csv + "#REF!,3\n", 0, 3.0, ""},
		{csv + "\nrank,seconds\n0,9\n\nstep,cost\n1,3\n", 0, 3.0, `"rank"`},
		{csv + "\nTimings:\n1,9\n", 0, "a second table, which begins on line 5", "Timings"},
		{csv + "\nnode,2020\n1,9\n", 0, "a second table, which begins on line 5", "node"},
		{csv + "\nRun 2\n1,3\n", 0, 3.0, "Run"},
		{csv + "*3,2\n", 0, 2.0, "unlike"},
		{aligned + "2 12.5 s\n", 0, "line 4: the last row", "unlike"},
		{aligned + "3 2 converged\n", 0, 2.0, "unlike"},
		{"| t | cost |\n| 1 | 4 |\n| Elapsed | 9 |\nDone\n", 0, 4.0, "Elapsed"},
		{"cost\n5\n4\nmean\n4.5\n", 0, 4.0, "mean"},
		{"part cost\nwing 4\nElapsed 12.5\n", 0, "line 3: the last row", "unlike"},
		{named, 0, 4.0, ""},
		{named + "total,9\n", 0, "line 4: the last row", "unlike"},
		{named + "total,9\n", 3, 9.0, `"total" is unlike`},
		{"step,cost\n1,\xed\xe5\xf2\n", 0, "is not a number; the text is not UTF-8", "not UTF-8"},
		{named + "\ntotal,9\n", 0, "line 5: the last row", "unlike"},
		{named + "\nphase,seconds\nsetup,9\n", 0, 4.0, `"phase"`},
		{named + "fin,failed\nhull,3\n", 0, 3.0, `"fin" is unlike`},
		{named + "Finished\n", 0, 4.0, `"Finished" was left out`},
		{"month,cost\nJan 2024,5\nFeb 2024,4\n", 0, 4.0, ""},

		{"date,cost\nday,m3/s\n2024-03-01,5\n2024-03-02,4\n", 2, 4.0, `"day" was taken for units`},
		{"t,cost,share\nTS,euro,1\n,Avg,Smp\n1,5,0\n2,4,0\n", 1, 5.0, "units"},
		{"t cost\ns 1/s\n1 5\nt cost\ns 1/s\n2 4\n", 2, 4.0, "units"},
		{"part,cost\nname,kg\nwing,5\n", 1, 5.0, "units"},
		{"part,cost\nfin,failed\nwing,5\n", 1, "put them in brackets or delete it", "unlike"},
		{"step,cost\nNA,NA\n2,4\n", 2, 4.0, ""},
		{"cost,step\n5,1\n#DIV/0!,2\n", 0, `line 3, column "cost": "#DIV/0!" is not a number`, ""},
		{"cost;step\n#WERT!;1\n4;2\n", 2, 4.0, ""},
		{"cost,step\n5,1\n#####,2\n", 0, "line 3", ""},
		{csv + "#NOTE! check this\n#####\n", 0, 4.0, ""},

		{"TIME COST\n 1.0E+00-2.0E+00\n 2.0D+00-3.0D+00\n", 0, -3.0, ""},
		{fixed + "   2.0001234.567\n", 0, 1234.567, ""},
		{fixed + "********   4.000\n", 0, 4.0, ""},
		{fixed + "   2.000********\n", 0, "Fortran prints stars", ""},
		{fixed + "****************\n", 0, "Fortran prints stars", ""},
		{fixed + " 2.0001234.567\n", 0, "line 3: the row has 1 cells for 2 columns; its numbers run together", ""},
		{"date cost\n2024-03-01 5\n2024-03-02\n", 0, "line 3: the row has 1 cells", ""},

		{csv + "3,-9999\n", 0, "add missing: [-9999]", ""},
		{"step,cost\n1,1e20\n2,4\n", 0, 4.0, ""},
		{"step,cost\n1,-9999\n", 0, -9999.0, "-9999 was read as data"},
		{"d\xe9bit,cost\n1,4\n", 0, 4.0, `not UTF-8 and was read as Windows-1252, which gives "débit"`},
		{"\xf8\xe0\xe3,\xf6\xe5\xed\xe0\n1,4\n", 0, "not UTF-8", ""},
	} {
		got, err := cell{column: "cost", row: c.row}.read(strings.NewReader(c.input))
		expect(t, c.input, got.Value, err, c.want)
		expectNote(t, c.input, got.Notes, c.note)
	}
}

func TestTablesWithoutNames(t *testing.T) {
	for input, want := range map[string]float64{
		"1,5\n2,4\n\nphase,seconds\nsetup,9\nsolve,8\n": 5,
		" 1.0E+00-2.0E+00\n 2.0E+00 3.0E+00\n":          -2,
		"***** 5.0\n2.0 4.0\n":                          5,
	} {
		got, err := read(t, Spec{Column: "2", Row: 1}, strings.NewReader(input))
		expect(t, input, got, err, want)
	}
}

func compileWith(t testing.TB, dir, observations string, missing *[]float64) (*Reader, error) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(dir, "gauge.csv"), []byte(observations), 0o600); err != nil {
		t.Fatal(err)
	}
	return Spec{Misfit: "sse", Column: "flow", Key: "date", Observations: "gauge.csv", Missing: missing}.Compile(dir)
}

func TestWhichObservationsCount(t *testing.T) {
	const (
		gauge = "date,flow\n1,10\n2,20\n"
		model = "date,flow\n1,11\n2,21\n3,31\n"
		rdb   = "# USGS\nagency_cd\tdate\tflow\tflow_cd\n5s\t20d\t14n\t10s\nUSGS\t1\t10\tA:e\nUSGS\t2\tIce\tP\nUSGS\t3\t30\t\n"
	)
	dir := t.TempDir() // One file that changes must be read anew.
	for _, c := range []struct {
		observed, simulated string
		missing             *[]float64
		want                any
		note                string
	}{
		{rdb, model, nil, 2.0, ""},
		{rdb + "#\nagency_cd\tdate\tother\tother_cd\n5s\t20d\t14n\t10s\nUSGS\t1\t99\tA\n", model, nil, 2.0, "gauge.csv: line 8: the table was taken to end"},
		{"date,flow\nyyyy-mm-dd,m3/s\n1,10\n", model, nil, 1.0, "gauge.csv: line 2:"},
		{gauge + "Total,30\n", model + "Total,63\n", nil, 2.0, "line 4"},
		{gauge + "outlet,30\n", model + "outlet,32\n", nil, 6.0, "unlike"},
		{gauge + "3,Ice\n", model, nil, `line 4, column "flow": "Ice"`, ""},
		{"flow,date\n10,1\n#DIV/0!,2\n30,3\n", model, nil, `line 3, column "flow": "#DIV/0!"`, ""},
		{gauge + "#REF!,30\n", model, nil, "line 4 of the observations", ""},
		{"date,flow\n\xd0\xe5\xea\xe0,1\n", "date,flow\nРека,1\n", nil, "not UTF-8", "not UTF-8"},

		{gauge + "3,-9999\n", model, nil, `line 4, column "flow": "-9999" looks like a code`, ""},
		{gauge + "3,-999.900024\n", model, nil, "missing: [-999.9]", ""},
		{gauge + "3,1.00000002e20\n", model, nil, "missing: [1e+20]", ""},
		{gauge + "3,9.96921e+36\n", model, nil, "looks like a code", ""},
		{"date,flow\n1,5000\n2,-99\n", model, nil, "looks like a code", ""},
		{gauge + "3,-9999.0\n", model, &[]float64{-9999}, 2.0, ""},
		{gauge + "3,-999.900024\n", model, &[]float64{-999.9}, 2.0, ""},
		{gauge + "3,-99\n", model, &[]float64{}, 2.0 + 130*130, ""},
		{gauge + "3,-99\n", model, &[]float64{-9999}, 2.0 + 130*130, "-99 was read as data"},
		{"date,flow\n1,998\n2,999\n3,1002\n", "date,flow\n1,999\n2,999\n3,1002\n", nil, 1.0, ""},
		{gauge, "date,flow\n1,-9999\n2,-9999\n", nil, "looks like a code", ""},
		{gauge, "date,flow\n1,11\n2,-9999\n", &[]float64{-9999}, "line 3, column \"flow\": \"-9999\" is listed under missing", ""},
		{gauge, "date,flow\n1,11\n2,21\n3,-9999\n", nil, 2.0, ""},
		{gauge + "3,0\n", "date,flow\n1,0\n2,20\n", &[]float64{0}, 100.0, ""},
	} {
		var got Result
		reader, err := compileWith(t, dir, c.observed, c.missing)
		if err == nil {
			got, err = reader.Read(strings.NewReader(c.simulated))
			expectNote(t, c.observed, append(got.Notes, reader.Notes...), c.note)
		}
		expect(t, c.observed+c.simulated, got.Value, err, c.want)
	}
}

func TestPairingIsReported(t *testing.T) {
	reader, err := compileWith(t, t.TempDir(), "date,flow\n1,NA\n2,20\n3,-9999\n4,7\n", &[]float64{-9999})
	if err != nil {
		t.Fatal(err)
	}
	got, err := reader.Read(strings.NewReader("date,flow\n2,1\n4,1\n"))
	if want := (Pairing{Paired: 2, Skipped: 2, FirstKey: "2", LastKey: "4", Min: 7, Max: 20}); err != nil || *got.Pairing != want {
		t.Errorf("got %v, %v; want %v", got.Pairing, err, &want)
	}
}

func TestObservationsAreParsedOnce(t *testing.T) {
	path := filepath.Join(t.TempDir(), "gauge.csv")
	load := func(content string) *observations {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		file, err := os.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		o, err := loadObservations(file, Spec{Key: "t", Column: "q"}.selection())
		if err != nil {
			t.Fatal(err)
		}
		return o
	}
	if first, again, edited := load("t,q\n1,2\n"), load("t,q\n1,2\n"), load("t,q\n1,3\n"); first != again || edited.values[0] != 3 {
		t.Errorf("parsed twice: %v; after an edit: %v", first != again, edited.values)
	}
}

// BenchmarkMillionRows reads and pairs two tables of 24 MB. The targets are a few seconds, and
// 300 MB from the system, which is a high-water mark and so needs the benchmark to run alone.
func BenchmarkMillionRows(b *testing.B) {
	const rows = 1_000_000
	dir := b.TempDir()
	write := func(name string, flow float64) {
		file, err := os.Create(filepath.Join(dir, name))
		if err != nil {
			b.Fatal(err)
		}
		table := bufio.NewWriter(file)
		fmt.Fprintln(table, "date,flow")
		for i := range int64(rows) {
			fmt.Fprintf(table, "%s,%v\n", time.Unix(900*i, 0).UTC().Format("2006-01-02T15:04:05"), flow)
		}
		if err := errors.Join(table.Flush(), file.Close()); err != nil {
			b.Fatal(err)
		}
	}
	write("gauge.csv", 1.5)
	write("model.csv", 3.5)
	for b.Loop() {
		clear(parsed.latest)
		reader, err := Spec{Misfit: "rmse", Column: "flow", Key: "date", Observations: "gauge.csv"}.Compile(dir)
		if err != nil {
			b.Fatal(err)
		}
		model, err := os.Open(filepath.Join(dir, "model.csv"))
		if err != nil {
			b.Fatal(err)
		}
		got, err := reader.Read(model)
		if model.Close(); err != nil || got.Value != 2 || got.Pairing.Paired != rows {
			b.Fatal(got, err)
		}
	}
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	b.ReportMetric(float64(stats.Sys)/1e6, "peak-MB")
}
