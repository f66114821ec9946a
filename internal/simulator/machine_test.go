//go:build unix

package simulator

import (
	"errors"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/atoll-opt/atoll/worker"
)

func (j job) waits(x []float64, cause string) {
	j.t.Helper()
	got, err := j.evaluate(j.t.Context(), x...)
	if unavailable, ok := errors.AsType[*worker.Unavailable](err); !ok || !strings.Contains(unavailable.Cause, cause) {
		j.t.Errorf("%v gives %v, %#v; want to wait for %q", x, got, err, cause)
	}
}

func TestTroubleThatAProgramMayCauseIsHandedBackForAWhile(t *testing.T) {
	for line, cause := range map[string]string{
		`rm -r "$PWD"`: "folder was removed", "echo 'out: No space left on device' >&2; exit 1": "disk full",
	} {
		for _, protocol := range []string{Once, Stream} {
			j := start(t, script(t, protocol, line))
			j.waits(at(1), cause)
			j.Evaluator.(*evaluator).handbacks.since.Store(int64(1), time.Now().Add(-handbackTime))
			j.fails(at(1), cause)
		}
	}
}

func TestRunningOutOfOpenFilesFailsNoEvaluation(t *testing.T) {
	c := script(t, Once, "cat deck")
	c.Templates = []string{write(t, c, "deck", "{{x}}")}
	j := start(t, c)
	var limit syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit))
	defer func() { must(t, syscall.Setrlimit(syscall.RLIMIT_NOFILE, &limit)) }()
	// Each step of an evaluation meets the limit in turn.
	for low := (syscall.Rlimit{Max: limit.Max}); ; low.Cur++ {
		must(t, syscall.Setrlimit(syscall.RLIMIT_NOFILE, &low))
		got, err := j.evaluate(t.Context(), 7)
		if _, waits := errors.AsType[*worker.Unavailable](err); !waits || low.Cur == limit.Cur {
			if err != nil || got[0] != 7 || low.Cur == 0 {
				t.Errorf("with %d open files: %v, %#v", low.Cur, got, err)
			}
			return
		}
	}
}
