package coordinator_test

import (
	"context"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/atoll-opt/atoll/coordinator"
	"github.com/atoll-opt/atoll/internal/atolltest"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
	"github.com/atoll-opt/atoll/worker"
)

// closer is an Evaluator that tells of its use and of its end.
type closer struct{ evaluated, closed func() }

func (c closer) Evaluate(context.Context, worker.Point, []float64) error { c.evaluated(); return nil }
func (c closer) Close() error                                            { c.closed(); return nil }

func TestAWorkerEndsItsSimulatorsBeforeItLeaves(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	drain := make(chan struct{})
	var evaluations, listed atomic.Int64
	evaluator := closer{
		evaluated: func() { evaluations.Add(1) },
		closed: func() {
			listed.Store(int64(len(must(c.ListWorkers(c.ctx, &atollv1.ListWorkersRequest{})).GetWorkers())))
		},
	}
	objective := worker.Objective{Name: "model", Open: func(*atollv1.Problem) (worker.Evaluator, error) { return evaluator, nil }}
	returned := c.addWorker(worker.Config{Slots: 1, Drain: drain, Objectives: []worker.Objective{objective}}, nil)
	c.submit(job("sde", 1e9))
	atolltest.Eventually(t, "an evaluation", func() bool { return evaluations.Load() > 0 })
	close(drain)
	if err := <-returned; err != nil || listed.Load() != 1 {
		t.Errorf("%d workers were listed as the evaluator closed: %v", listed.Load(), err)
	}
}

func TestResultsThatCannotBeSavedInTheirFolderAreStillDelivered(t *testing.T) {
	saveDir, temp := filepath.Join(atolltest.Write(t, t.TempDir(), "file", ""), "no folder"), t.TempDir()
	c := startCluster(t, coordinator.Network{})
	t.Setenv("TMPDIR", temp)
	id := c.submit(job("sde", 1))
	ctx, stop := context.WithCancel(c.ctx)
	defer stop()
	err := worker.Run(ctx, worker.Config{Conn: c.coordinator.Conn(), Slots: 1, SaveDir: saveDir, Logger: hclog.NewNullLogger(), Objectives: []worker.Objective{
		worker.Func("model", func(context.Context, worker.Point) (float64, error) {
			c.stop()
			stop()
			return 7, nil
		}),
	}})
	if spares, _ := os.ReadDir(temp); err != nil || len(spares) != 1 {
		t.Fatalf("the temporary folder holds %v: %v", spares, err)
	}
	c.start()
	c.addWorker(worker.Config{SaveDir: saveDir}, bowl)
	if best := c.finish(id).GetBest(); best.GetValue() != 7 {
		t.Errorf("got %v", best)
	}
}
