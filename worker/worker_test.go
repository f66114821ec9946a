package worker_test

import (
	"context"
	"errors"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"go.uber.org/goleak"

	"github.com/atoll-opt/atoll/internal/atolltest"
	"github.com/atoll-opt/atoll/worker"
)

// A worker's life with a coordinator is tested in package coordinator.
func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var flat = worker.Func("flat", func(context.Context, worker.Point) (float64, error) { return 0, nil })

func TestRunRefusesWhatCanNeverWork(t *testing.T) {
	one := []worker.Objective{flat}
	for want, config := range map[string]worker.Config{
		"at least one objective": {},
		"offered twice":          {Objectives: []worker.Objective{flat, flat}},
		"needs a Name":           {Objectives: []worker.Objective{{Name: "bare"}}},
		"slots must be":          {Objectives: one, Slots: -1},
		"is not a join file":     {Objectives: one, JoinFile: atolltest.Write(t, t.TempDir(), "job.yaml", "name: job")},
	} {
		config.Logger = hclog.NewNullLogger()
		if err := worker.Run(t.Context(), config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestRunWaitsForItsJoinFileUntilToldToStop(t *testing.T) {
	var log strings.Builder
	err := worker.Run(t.Context(), worker.Config{
		Objectives: []worker.Objective{flat}, JoinFile: filepath.Join(t.TempDir(), "worker.join"),
		IdleExit: 300 * time.Millisecond, Logger: hclog.New(&hclog.LoggerOptions{Output: &log}),
	})
	if err != nil || strings.Count(log.String(), "waiting for the coordinator") != 1 {
		t.Errorf("got %v, with the log:\n%s", err, &log)
	}
}

func TestEmbeddingAWorkerStaysLight(t *testing.T) {
	imports, err := exec.Command("go", "list", "-deps", ".").Output()
	if err != nil {
		t.Fatal(err)
	}
	for _, heavy := range []string{"atoll/coordinator", "atoll/optimizer", "sqlite", "gonum"} {
		if strings.Contains(string(imports), heavy) {
			t.Errorf("package worker imports %s", heavy)
		}
	}
}

func TestWithTimeoutEndsAsAContextDoes(t *testing.T) {
	parent, cancelParent := context.WithCancel(t.Context())
	timed, cancel := worker.WithTimeout(parent, 20*time.Millisecond)
	defer cancel()
	child, cancel := context.WithCancel(timed)
	defer cancel()
	patient, cancel := worker.WithTimeout(parent, time.Hour)
	defer cancel()
	if <-child.Done(); !errors.Is(timed.Err(), context.DeadlineExceeded) || !errors.Is(child.Err(), context.DeadlineExceeded) || patient.Err() != nil {
		t.Errorf("after the timeout: %v, %v and %v", timed.Err(), child.Err(), patient.Err())
	}
	cancelParent()
	if <-patient.Done(); !errors.Is(patient.Err(), context.Canceled) {
		t.Errorf("after the parent ended: %v", patient.Err())
	}
}
