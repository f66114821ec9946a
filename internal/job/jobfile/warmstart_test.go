package jobfile

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/parse/table"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

var warmJob = smallJob(
	"variables: [{name: r, min: 0, max: 10}, {name: n, type: int, min: 1, max: 8}, {name: kind, choices: [no, 1.10, é]}]",
	"constraints: [{name: c, max: 1}]", "warm_start: points.csv")

func TestWarmStartInEverySavedForm(t *testing.T) {
	for name, points := range map[string]string{
		"clean":       "r,n,kind,value,c\n0.5,1,no,7,0\n2.5,2,1.10,3,0\n1e-3,3,é,,\n",
		"other order": "note,C, Kind ,VALUE,N,R\na,0,NO,7,1,.5\n,,,,,\nb,0,1.10,3,2.0,\"2.5\"\nc,NA,é,NA,3,0.001",
		"spreadsheet": "Runs of r, by kind;;;;\r\n\r\nr;n;kind;value;c\r\n0,5;1;no;7;0\r\n2,500;2;1,1;3;0\r\n1,00E-03;3;\xe9;;\r\n",
		"R":           "\"r\" \"n\" \"kind\" \"value\" \"c\"\n\"1\" 0.5 1 \"no\" 7 0\n\"2\" 2.5 2 \"1.10\" 3 0\n\"3\" 0.001 3 \"é\" NA NA\n",
		"a short row": "\ufeffr\tn\tkind\tvalue\tc\n0.5\t1\tno\t7\t0\n2.5\t2\t1.10\t3\t0\n1e-3\t3\te\u0301\n",
	} {
		t.Run(name, func(t *testing.T) {
			f := mustLoad(t, warmJob, "points.csv", points)
			wantMessage(t, f.Spec.WarmStart, `points {x: [2.5, 2, 1] values: [3, 0]} points {x: [0.5, 1, 0] values: [7, 0]} points {x: [0.001, 3, 2]}`)
			if len(f.Notes) > 0 {
				t.Error(f.Notes)
			}
		})
	}
}

func TestWarmStartTellsWhatItLeavesOut(t *testing.T) {
	f := mustLoad(t, warmJob, "points.csv", "r,n,kind,value,status\n1,1,no,5,ok\n11,1,no,5,ok\n1,1.5,no,5,ok\n1,1,yes,5,ok\n2,1,no,,failed\n")
	wantMessage(t, f.Spec.WarmStart, `points {x: [1, 1, 0]}`)
	if want := []string{
		`warm start: left out 3 of 5 rows that the variables cannot take, first at line 3, column "r": "11" is not from 0 to 10`,
		"warm start: left out 1 of 5 rows as failed evaluations",
		`warm start: the points will be evaluated again, as there is no column for the constraint "c"`,
	}; !slices.Equal(f.Notes, want) {
		t.Errorf("got %q", f.Notes)
	}
}

func TestWarmStartFaults(t *testing.T) {
	for points, want := range map[string]string{
		"":                             "there is no table",
		"r,n,kind\n":                   "there are no rows below the header",
		"r,kind\n1,no\n":               `no column "n": line 1 has "r", "kind"`,
		"r,n,kind\n1,1,no\nabc,1,no\n": `line 3, column "r": "abc" is not a number`,
		"r,n,kind\nNaN,1,no\n":         `line 2, column "r": a variable needs a number, got "NaN"`,
		"r,n,kind\n1,5,1,no\n":         "line 2: the row has 4 cells for 3 columns",
		"r,n,kind,value\n1,1,no,low\n": `line 2, column "value": "low" is not a number`,
		"r,n,kind\n1,1,maybe\n":        `no row fits the variables: line 2, column "kind": "maybe" is not one of "no", "1.10", "é"`,
	} {
		wantError(t, warmJob, "5: warm_start: points.csv: "+want, "points.csv", points)
	}
	twins := smallJob("variables: [{name: k, min: 0, max: 1}, {name: K, min: 0, max: 1}]", "warm_start: points.csv")
	wantError(t, twins, `4: warm_start: points.csv: no column "K"`, "points.csv", "k\n1\n")
}

func TestWorkersNeedNoWarmStart(t *testing.T) {
	if _, err := LoadObjective(filepath.Join(folder(t, "job.yaml", warmJob), "job.yaml")); err != nil {
		t.Error(err)
	}
}

func TestALongWarmStartKeepsTheBest(t *testing.T) {
	f := mustLoad(t, smallJob("goal: maximize", "warm_start: points.csv"), "points.csv", "x,value\n1,\n"+repeat(30_000, "0.%d,%d\n"))
	points := f.Spec.WarmStart.Points
	if len(points) != 10_000 || points[0].Values[0] != 30_000 || points[9999].Values != nil || len(f.Notes) != 1 {
		t.Errorf("%d points, the first %v; %q", len(points), points[0], f.Notes)
	}
}

func FuzzWarmStart(f *testing.F) {
	job, err := LoadObjective(filepath.Join(folder(f, "job.yaml", warmJob), "job.yaml"))
	if err != nil {
		f.Fatal(err)
	}
	f.Add("r,n,kind,value,c,status\n0.5,1,no,7,0,ok\n2.5,2,1.10,,,failed\n")
	f.Add("# r n kind\n1,5 2 '1.1\n")
	f.Fuzz(func(t *testing.T, source string) {
		w := newWarmStart(job.Spec)
		if table.Scan(strings.NewReader(source), wantedColumns(job.Spec.Variables, w.problem), w.addAll) != nil {
			return
		}
		points, _ := w.points()
		for _, p := range points {
			job.Spec.WarmStart = &atollv1.WarmStart{Points: []*atollv1.Point{p}}
			if err := spec.Validate(job.Spec); err != nil {
				t.Errorf("%q gives %v: %v", source, p, err)
			}
		}
	})
}
