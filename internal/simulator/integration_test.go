//go:build integration && linux

package simulator

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

// timedOut is a context whose timeout passes when it is cancelled.
type timedOut struct{ context.Context }

func (c timedOut) Value(any) any { return nil }

func (c timedOut) Err() error {
	if c.Context.Err() != nil {
		return context.DeadlineExceeded
	}
	return nil
}

func TestMPILeavesNothingBehindAtATimeout(t *testing.T) {
	const mpirun = `mpirun --allow-run-as-root --oversubscribe -n 2 sh "$0/rank" "$0"`
	for name, c := range map[string]struct{ launch, rank string }{
		"alone":                 {"exec " + mpirun, ""},
		"ranks deaf to SIGTERM": {mpirun + "; echo 1", "trap '' TERM"},
		"in another group":      {"setsid -w " + mpirun, ""},
	} {
		t.Run(name, func(t *testing.T) {
			session := t.TempDir() // for Open MPI's own files, which it removes only if it is given the time
			config := script(t, Once, fmt.Sprintf("export TMPDIR='%s'; %s", session, c.launch))
			write(t, config, "rank", c.rank+"\n"+`echo $$ $PPID >> "$1/pids"; cd /; exec sleep 600`)
			pids := write(t, config, "pids", "")
			j := start(t, config)
			ctx, expire := context.WithCancel(t.Context())
			result := make(chan error, 1)
			go func() {
				_, err := j.evaluate(timedOut{ctx}, 1)
				result <- err
			}()
			defer expire()
			atolltest.Eventually(t, "both ranks run", func() bool { return strings.Count(readFile(t, pids), "\n") == 2 })
			made, _ := os.ReadDir(session)
			expire()
			if err := <-result; err == nil || !strings.HasPrefix(err.Error(), "timeout") {
				t.Errorf("got %v", err)
			}
			for pid := range strings.FieldsSeq(readFile(t, pids)) {
				if stat, err := os.ReadFile("/proc/" + pid + "/stat"); err == nil && !strings.Contains(string(stat), ") Z ") {
					t.Errorf("still running: %s", stat)
				}
			}
			if left, _ := os.ReadDir(session); len(left) > 0 || len(made) == 0 {
				t.Errorf("of %v, %v is left", made, left)
			}
		})
	}
}

func TestFullScratchDiskFailsNoEvaluation(t *testing.T) {
	c, disk := script(t, Once, ""), t.TempDir()
	if err := syscall.Mount("tmpfs", disk, "tmpfs", 0, "size=256k"); errors.Is(err, syscall.EPERM) {
		t.Skip("needs the right to mount")
	} else {
		must(t, err)
	}
	t.Cleanup(func() { must(t, syscall.Unmount(disk, 0)) })
	t.Setenv("TMPDIR", disk)
	filler := filepath.Join(disk, "filler")
	// At 1, the disk fills up just as the result crosses into a new block, which leaves "1.5" of "1.5e-9".
	c.Command[2] = `printf '%4093s' > out; [ $(cat deck) != 1 ] || cat /dev/zero > ` + filler + ` 2> /dev/null
		printf 1.5 >> out; printf e-9 >> out 2> /dev/null; true`
	c.Templates, c.Outputs = []string{write(t, c, "deck", "{{x}}")}, map[string]Output{"value": {File: "out", Pattern: `\S+`}}
	j := start(t, c)
	j.waits(at(1), "no space left")
	_ = os.WriteFile(filler, make([]byte, 1<<20), 0o600)
	j.waits(at(2), "deck: no space left")
	must(t, os.Remove(filler))
	j.gives(at(2), 1.5e-9)
}
