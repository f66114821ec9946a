//go:build unix

package simulator

import (
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/atoll-opt/atoll/internal/atolltest"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestStreamHasOneProcessForEachSlot(t *testing.T) {
	c := script(t, Stream, `pwd >> "$0/started"; while read x; do printf '\r\n %s \r\n' $x; done; echo >> "$0/ended"`)
	t.Run("job", func(t *testing.T) {
		j := start(t, c)
		var slots sync.WaitGroup
		for slot := range 4 {
			slots.Go(func() {
				for i := range 100 {
					j.gives(at(float64(slot*100+i)), float64(slot*100+i))
				}
			})
		}
		slots.Wait()
	})
	folders := strings.Fields(readFile(t, c.JobDir, "started"))
	if len(folders) > 4 || len(folders) > 1 && folders[0] == folders[1] {
		t.Errorf("processes ran in %v", folders)
	}
	if ended := len(readFile(t, c.JobDir, "ended")); ended != len(folders) {
		t.Errorf("%d of %d processes saw the end of their input", ended, len(folders))
	}
}

func TestStreamRecovers(t *testing.T) {
	c := script(t, Stream, `while read x; do case $x in
		1) echo dying >&2; printf 1.2; exit 3;; 2) sleep 600;; 3) echo diverged;; 4) echo nan;; 5) exit;; 6) printf '6\n60\n';;
		*) echo $x;; esac; done`)
	c.Timeout, c.Keep = time.Second, KeepFailed
	j := start(t, c)
	for i, cause := range []string{"exit status 3", "timeout", `"diverged"`, "NaN", "without answering", "more than its answer"} {
		j.gives(at(100), 100)
		if failure := j.fails(at(float64(i+1)), cause); i == 0 && failure.Stderr != "dying\n" {
			t.Errorf("standard error is %q", failure.Stderr)
		}
	}
	j.gives(at(100), 100)
	if got := readFile(t, c.JobDir, "kept/test-1a2b/3", stdoutLog); got != "100\ndiverged\n" {
		t.Errorf("the kept output is %q", got)
	}
}

func TestStreamThatLeavesBetweenEvaluationsFailsNone(t *testing.T) {
	for _, line := range []string{"read x; echo $x; exit 1", "read x; printf $x"} {
		j := start(t, script(t, Stream, line))
		for x := range 4 {
			j.gives(at(float64(x)), float64(x))
		}
	}
}

func TestStreamInUTF16(t *testing.T) {
	j := start(t, script(t, Stream, `printf '\377\376'; while read x; do printf '%s\0\r\0\n\0' $x; done`))
	for x := range 4 {
		j.gives(at(float64(x)), float64(x))
	}
}

func TestStrayLinesAreNoAnswers(t *testing.T) {
	for _, line := range []string{
		"while read x; do echo $x; echo 999; done",
		"echo 999; while read x; do echo $x; done",
		`while read x; do case $x in 3) printf '3\n999\n';; *) echo $x;; esac; done`,
		"exec yes 999",
	} {
		j := start(t, script(t, Stream, line))
		for x := range 6 {
			if got, err := j.evaluate(t.Context(), float64(x)); err == nil && got[0] != float64(x) {
				t.Errorf("%s: %d got the answer %v", line, x, got[0])
			}
		}
	}
}

func TestLineBetweenEvaluationsRestartsTheProgram(t *testing.T) {
	c := script(t, Stream, `mkfifo go; while read x; do echo $x; [ $x != 2 ] || { read _ < go; echo 999; }; done`)
	j := start(t, c)
	j.gives(at(2), 2)
	s := parked.runs[0]
	write(t, &Config{JobDir: s.cmd.Dir}, "go", "\n")
	atolltest.Eventually(t, "the stray line", s.conn.(interface{ Pending() bool }).Pending)
	j.gives(at(3), 3)
}

func TestLoneNaNNeedsNoRestart(t *testing.T) {
	c := script(t, Stream, `n=0; while read x; do n=$((n+1)); [ $x = 0 ] && echo nan || echo $x $n; done`)
	c.Problem = constrained([]*atollv1.Constraint{{Name: "answers"}})
	j := start(t, c)
	j.fails(at(0), "the value is NaN")
	j.gives(at(7), 7, 2)
}
