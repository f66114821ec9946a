package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

// The model echoes its one parameter twice, and counts its runs in the file RUNS.
const echoProject = `pcf
* control data
restart estimation
1 2 1 0 1
1 1 single point
10 2 0.3 0.01 8
3 3 0.001
0.1
20 0.005 4 4 0.005 4
1 1 1
* parameter groups
g relative 0.01 0 switch 2 parabolic
* parameter data
k none relative 3 1 9 g 1 0 1
* observation groups
heads
* observation data
h1 5 1 heads
h2 7 WEIGHT heads
* model command line
sh model.sh
* model input/output
in.tpl in.txt
out.ins out.txt
`

func TestExportWritesPESTsFiles(t *testing.T) {
	for weight, stored := range map[string]bool{"1": true, "0": false} {
		dir, runs := t.TempDir(), filepath.Join(t.TempDir(), "runs")
		atolltest.Write(t, dir, "echo.pst", strings.Replace(echoProject, "WEIGHT", weight, 1))
		atolltest.Write(t, dir, "in.tpl", "ptf ~\n~k         ~\n")
		atolltest.Write(t, dir, "out.ins", "pif ~\nl1 !h1!\nl1 !h2!\n")
		atolltest.Write(t, dir, "model.sh", "cat in.txt in.txt > out.txt; printf . >> "+shellWord(runs))
		atolltest.Run(t, dir, "run", "echo.pst", "--evaluations", "2")
		if resumed := atolltest.Parse(t, atolltest.Run(t, dir, "run", "echo.pst", "--resume", "--json")); resumed.Evaluations != 2 {
			t.Errorf("a resume went on to %d evaluations", resumed.Evaluations)
		}
		export := func(args ...string) string {
			return atolltest.Run(t, dir, append([]string{"export", "echo", "--job", "echo.pst", "--evaluation", "1"}, args...)...)
		}
		unnamed := atolltest.Start(t, dir, "export", "echo", "--evaluation", "1", "--format", "rei").Expect(map[bool]int{true: 0, false: 2}[stored])
		if !stored && !strings.Contains(unnamed.Stderr(), "only a project that you name") {
			t.Errorf("without --job, it says: %s", unnamed.Stderr())
		}
		folder := t.TempDir()
		paths, par, rei := export("--best", folder), export("--format", "par"), export("--format", "rei")
		if words := strings.Join(strings.Fields(par+rei), " "); !strings.Contains(words, "single point k 3") || !strings.Contains(words, "h2 heads 7") {
			t.Errorf("got:\n%s%s", par, rei)
		}
		writtenPar, _ := os.ReadFile(filepath.Join(folder, "echo.par"))
		writtenRei, _ := os.ReadFile(filepath.Join(folder, "echo.rei"))
		ran, _ := os.ReadFile(runs)
		if string(writtenPar) != par || (string(writtenRei) == rei) != stored || len(ran) != map[bool]int{true: 2, false: 3}[stored] {
			t.Errorf("weight %s: the model ran %d times, and --best wrote:\n%s%s%s", weight, len(ran), paths, writtenPar, writtenRei)
		}
	}
}
