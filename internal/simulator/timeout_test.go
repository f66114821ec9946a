//go:build unix

package simulator

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestTimeout(t *testing.T) {
	for _, protocol := range []string{Once, Stream} {
		c := script(t, protocol, "sleep 600 & sleep 600")
		c.Timeout = 50 * time.Millisecond
		start(t, c).fails(at(1), "timeout: no result within 50ms")

		problem := problemOf(c)
		problem.Objective = &atollv1.Objective{Timeout: durationpb.New(70 * time.Millisecond)}
		startProblem(t, c, problem).fails(at(1), "within 70ms")
	}
}

func TestCancelIsNoFailureAndLeavesNothing(t *testing.T) {
	for _, protocol := range []string{Once, Stream} {
		c := script(t, protocol, `trap '' TERM; exec 3> "$0/alive"; sleep 600 & pwd >&3; sleep 600`)
		c.Keep, c.Grace = KeepFailed, 50*time.Millisecond
		alive := filepath.Join(c.JobDir, "alive")
		must(t, syscall.Mkfifo(alive, 0o600))
		j := start(t, c)
		ctx, cancel := context.WithCancel(t.Context())
		result := make(chan error)
		go func() {
			_, err := j.evaluate(ctx, 1)
			result <- err
		}()
		pipe, err := os.Open(alive)
		must(t, err)
		folder := make([]byte, 4096)
		n, _ := pipe.Read(folder)
		cancel()
		if err := <-result; !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", protocol, err)
		}
		_, _ = pipe.Read(make([]byte, 1)) // returns once the program and its child are gone
		must(t, pipe.Close())
		for _, dir := range []string{strings.TrimSpace(string(folder[:n])), filepath.Join(c.JobDir, "kept")} {
			if _, err := os.Stat(dir); err == nil || n == 0 {
				t.Errorf("%s: %q is left", protocol, dir)
			}
		}
	}
}
