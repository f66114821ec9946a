package jobfile

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/job/spec"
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
			if notUnicode := name == "spreadsheet"; notUnicode != (len(f.Notes) > 0) || notUnicode && (len(f.Notes) > 1 || !strings.Contains(f.Notes[0], "Windows-1252")) {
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
		job.Spec.WarmStart = nil
		w := newWarmStart(job.Spec)
		if w.readText(strings.NewReader(source), w) != nil {
			return
		}
		points, _, _ := w.points()
		for _, p := range points {
			job.Spec.WarmStart = &atollv1.WarmStart{Points: []*atollv1.Point{p}}
			if err := spec.Validate(job.Spec); err != nil {
				t.Errorf("%q gives %v: %v", source, p, err)
			}
		}
	})
}

func TestWarmStartFollowsAChangedJob(t *testing.T) {
	const a = "{name: a, min: 0.001, max: 9, scale: log}"
	for name, c := range map[string]struct{ variables, more, table, points, note string }{
		"added":                   {a + ", {name: b, min: 0, max: 9, start: 4}", "", "a,value\n1,5\n2,3\n", "{x: [2, 4]}, {x: [1, 4]}", `variable "b" was added`},
		"pinned":                  {a + ", {name: b, min: 4, max: 4}", "", "a,b,value\n0.3,4,5\n2,7,3\n3,7,\n", "{x: [0.3, 4] values: 5}, {x: [2, 4]}, {x: [3, 4]}", "1 of 3 rows do not hold"},
		"derived":                 {a + ", {name: b, formula: a / 4}", "", "a,b,value\n1,0.2500001,5\n2,,6\n3,1,4\n", "{x: [1, 0.25] values: 5}, {x: [2, 0.5] values: 6}, {x: [3, 0.75]}", "1 of 3 rows do not hold"},
		"derived, no column":      {a + ", {name: b, formula: a / 4}", "", "a,value\n1,5\n", "{x: [1, 0.25] values: 5}", ""},
		"conditional":             {a + ", {name: b, min: 1, max: 3, when: a > 2}", "", "a,b,value\n1,,5\n2,0,6\n3,3,7\n", "{x: [1, 2] values: 5}, {x: [2, 2] values: 6}, {x: [3, 3] values: 7}", ""},
		"grids":                   {"{name: a, min: 0, max: 1, step: 0.1}, {name: b, values: [1, 5]}", "", "a,b,value\n0.7000000000000001,5,2\n0.33,1,1\n0.5,4,\n", "{x: [0.7, 5] values: 2}, {x: [0.3, 1]}, {x: [0.5, 5]}", "1 of 3 rows do not hold"},
		"a rule":                  {a, "rules: a > 2", "a,value\n1,5\n3,6\n", "{x: 3 values: 6}, {x: 1}", "break a rule"},
		"a named goal":            {a, "goal: {mass: maximize}", "a,value,mass\n1,5,1\n3,4,2\n", "{x: 3 values: 2}, {x: 1 values: 1}", ""},
		"another goal":            {a, "goal: {mass: maximize}", "a,value\n1,5\n", "{x: 1}", `no column for the goal "mass"`},
		"recorded":                {a, "objective: {name: f, outputs: {sag: {}}}", "sag,a,value\n8,1,5\n", "{x: 1 values: [5, 8]}", ""},
		"newly recorded":          {a, "objective: {name: f, outputs: {sag: {}}}", "a,value\n1,5\n", "{x: 1}", `"sag"`},
		"a code":                  {a, "", "a,value\n1,-9999\n2,-5000\n3,1e20\n", "{x: 2 values: -5000}, {x: 3 values: 1e20}, {x: 1}", `line 2, column "value": "-9999" looks like a code`},
		"a code that is feasible": {a, "constraints: [{name: c, max: 0}]", "a,value,c\n1,1,-999\n2,2,-1\n", "{x: 2 values: [2, -1]}, {x: 1}", `"-999" looks like a code`},
		"a code in an export":     {a, "", "a,value,status\n1,-9999,ok\n2,3,ok\n", "{x: 1 values: -9999}, {x: 2 values: 3}", ""},
		"no code":                 {a, "", "a,value\n1,-999\n2,-5000\n3,0\n", "{x: 2 values: -5000}, {x: 1 values: -999}, {x: 3 values: 0}", ""},
		"a summary":               {a, "", "a,value\n1,5\n2,6\nTotal,11\n", "{x: 1 values: 5}, {x: 2 values: 6}", `line 4: `},
	} {
		t.Run(name, func(t *testing.T) {
			f := mustLoad(t, smallJob("variables: ["+c.variables+"]", c.more, "warm_start: points.csv"), "points.csv", c.table)
			wantMessage(t, f.Spec.WarmStart, "points: ["+c.points+"]")
			if notes := strings.Join(f.Notes, "\n"); !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
				t.Errorf("got %q, want %s", notes, c.note)
			}
		})
	}
}
