//go:build unix

package simulator

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/atoll-opt/atoll/internal/job/spec"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestNumbersReadBackExactly(t *testing.T) {
	j := start(t, script(t, Once, "echo log; echo {{x}}"))
	for _, x := range []float64{0.1, 1.0 / 3, 5e-324, math.MaxFloat64, 1e21} {
		j.gives(at(x), x)
	}
}

func TestNumberForms(t *testing.T) {
	for line, want := range map[string]float64{
		`printf '1.0D-03\n'`:           0.001,
		`printf '   2.5E+00   \r\n'`:   2.5,
		`printf 3`:                     3,
		`printf '\377\3764\0\r\0\n\0'`: 4,
		`echo Inf`:                     math.Inf(1),
		`yes 'a line of the log' | head -c 8000000; yes error | head -c 1000000 >&2; echo; echo 5`: 5,
	} {
		start(t, script(t, Once, line)).gives(at(1), want)
	}
}

func TestFailures(t *testing.T) {
	for line, cause := range map[string]string{
		"echo 1; exit 3": "exit status 3",
		"kill -KILL $$":  "signal: killed",
		"echo nan":       "the value is NaN",
		"echo 1,5":       `"1,5" is ambiguous`,
		"true":           "printed nothing",
	} {
		failure := start(t, script(t, Once, "yes noise | head -c 99999 >&2; echo 'last words' >&2; "+line)).fails(at(1), cause)
		if !strings.HasSuffix(failure.Stderr, "last words\n") || len(failure.Stderr) > stderrBytes {
			t.Errorf("%s: standard error has %d bytes: %.40q", line, len(failure.Stderr), failure.Stderr)
		}
	}
}

func TestOutputsFromSeveralPlaces(t *testing.T) {
	c := script(t, Once, `echo cost = {{x}}; echo '{"mass": 2}'; yes log | head -c 300000
		[ {{x}} = 0 ] || printf 't,ripple\n1,3\n' > out.csv; [ {{x}} != 2 ] || { rm out.csv; mkfifo out.csv; }`)
	c.Problem = constrained([]*atollv1.Constraint{{Name: "ripple"}, {Name: "mass"}})
	c.Outputs = map[string]Output{
		"value": {Pattern: `cost = (\S+)`}, "mass": {JSON: "mass"}, "ripple": {File: "out.csv", Column: "ripple"},
	}
	c.Files = []string{"."}
	write(t, c, "out.csv", "t,ripple\n1,99\n") // left by a run by hand, and never to be read
	j := start(t, c)
	j.gives(at(1), 1, 3, 2)
	j.fails(at(0), `output "ripple": the program wrote no file out.csv`)
	j.fails(at(2), "not a plain file")
}

func TestEnvironment(t *testing.T) {
	t.Setenv("ATOLL_JOIN", "/secret")
	t.Setenv("ATOLL_SEED", "stale")
	t.Setenv("ATOLL_LICENCE", "yes")
	c := script(t, Once, `env > "$0/env"; read line; echo $?`)
	start(t, c).gives(at(17), 1) // standard input is empty
	env := readFile(t, c.JobDir, "env")
	for entry, want := range map[string]bool{
		"ATOLL_EVALUATION=17\n": true, "ATOLL_SEED=10\n": true, "ATOLL_LICENCE=yes\n": true, "ATOLL_JOIN": false,
	} {
		if strings.Contains(env, entry) != want {
			t.Errorf("%q in the environment: want %v", entry, want)
		}
	}
}

// Each slot also runs two programs that were copied a moment ago, one through the other.
func TestEightSlotsShareNoFile(t *testing.T) {
	c := script(t, Once, "")
	c.Command, c.Templates, c.Files = []string{"./outer.sh"}, []string{"deck"}, []string{"*.sh"}
	c.Outputs = map[string]Output{"value": {File: "result", Pattern: `\S+`}}
	write(t, c, "deck", "{{x}}\n")
	write(t, c, "outer.sh", "#!/bin/sh\nexec ./inner.sh\n")
	write(t, c, "inner.sh", "#!/bin/sh\nread x < deck; echo $x > result\n")
	j := start(t, c)
	var slots sync.WaitGroup
	for slot := range 8 {
		slots.Go(func() {
			for i := range 25 {
				j.gives(at(float64(slot*25+i)), float64(slot*25+i))
			}
		})
	}
	slots.Wait()
}

func TestFilesAreCopies(t *testing.T) {
	c := script(t, Once, `find . -type f | sort > "$0/found"; cat models/deep/a; echo 2 > models/deep/a; echo 2 > models/link; chmod 500 models`)
	c.Files, c.Templates = []string{"models/", "../outside"}, []string{"models/deck"}
	original := write(t, c, "models/deep/a", "1\n")
	for _, name := range []string{"models/deck", "../outside", "models/.atoll/worker.join"} {
		write(t, c, name, "")
	}
	must(t, os.Symlink(original, filepath.Join(c.JobDir, "models/link")))
	j := start(t, c)
	j.gives(at(1), 1)
	j.gives(at(2), 1)
	if got := readFile(t, c.JobDir, "found"); got != "./models/deck\n./models/deep/a\n./models/link\n./outside\n" {
		t.Errorf("the folder held:\n%s", got)
	}
}

func TestFindingTheProgram(t *testing.T) {
	const where = "#!/bin/sh\ncase $0 in $PWD/*) echo 1;; *) echo 2;; esac\n"
	for _, name := range []string{"sim.sh", "./sim.sh", "{{job_dir}}/sim.sh"} {
		for _, files := range [][]string{nil, {"sim.sh"}} {
			c := script(t, Once, "")
			c.Command, c.Files = []string{name}, files
			write(t, c, "sim.sh", where)
			want := 2.0
			if files != nil && name[0] != '{' {
				want = 1
			}
			start(t, c).gives(at(1), want)
		}
	}
}

func TestProgramsThatCannotStart(t *testing.T) {
	for _, c := range []struct{ name, content, cause string }{
		{"sim", "#!/bin/sh\n", "chmod +x"},
		{"sim.sh", "#!/bin/sh\r\necho 1\r\n", "Windows line ends"},
		{"sim.sh", "#!/no/such/python\n", `interpreter "/no/such/python" does not exist`},
		{"sim.sh", "echo 1\n", "no first line"},
		{"sim.sh", "\ufeff#!/bin/sh\n", "byte-order mark"},
		{"other.sh", "", `cannot find the program "./sim.sh"`},
	} {
		config := script(t, Once, "")
		config.Command = []string{"./sim" + filepath.Ext(c.name)}
		write(t, config, c.name, c.content)
		start(t, config).fails(at(1), c.cause)
	}
}

func TestKeep(t *testing.T) {
	for keep, want := range map[string]string{KeepNone: "[]", KeepFailed: "[0]", KeepBest: "[5]", KeepAll: "[0 3 4 5 9]"} {
		c := script(t, Once, "echo {{x}} {{x}}; echo trouble >&2; [ {{x}} != 0 ]")
		c.Keep, c.Problem = keep, spec.Problem(&atollv1.JobSpec{Maximize: true, Constraints: []*atollv1.Constraint{{Name: "c", Max: new(5.0)}}})
		problem := problemOf(c)
		problem.Job = "../../up"
		j := startProblem(t, c, problem)
		j.fails(at(0), "exit status 1")
		for _, x := range at(9, 3, 5, 5, 4) {
			j.gives(at(x), x, x)
		}
		dir := filepath.Join(c.JobDir, "kept", "______up")
		entries, _ := os.ReadDir(dir)
		var kept []string
		for _, entry := range entries {
			name := entry.Name()
			kept = append(kept, name)
			if got := readFile(t, dir, name, stdoutLog) + readFile(t, dir, name, stderrLog); got != name+" "+name+"\ntrouble\n" {
				t.Errorf("the logs of %s are %q", name, got)
			}
		}
		if fmt.Sprint(kept) != want {
			t.Errorf("keep %s kept %v, want %s", keep, kept, want)
		}
	}
}

func TestFailureWithNoStandardErrorKeepsStandardOutput(t *testing.T) {
	c := script(t, Nomad, "yes noise | head -c 99999; echo '*ERROR: no mesh'; echo >&2; exit 201")
	if got := start(t, c).fails(at(1), "exit status 201").Stderr; !strings.HasSuffix(got, "*ERROR: no mesh\n") || len(got) > stderrBytes {
		t.Errorf("%d bytes were kept: %.40q", len(got), got)
	}
}
