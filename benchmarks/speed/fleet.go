//go:build linux

package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/atoll-opt/atoll/worker"
)

// fleet connects a thousand workers from this process, each by its own TLS
// connection. Busy time is summed in the workers, over the whole job.
func fleet() {
	const workers, slots, evaluations = 1000, 10, 600_000
	var job strings.Builder
	fmt.Fprintf(&job, "objective: {name: sleeper}\nschedule: async\nstop: {evaluations: %d}\nvariables:\n", evaluations)
	for i := range 10 {
		fmt.Fprintf(&job, "  - {name: x%d, min: -100, max: 100}\n", i)
	}
	f := newFolder(job.String())
	defer f.close()
	coordinator := f.start("coordinator", "--listen", "127.0.0.1:0")

	var finished atomic.Int64
	sleeper := worker.Func("sleeper", func(_ context.Context, p worker.Point) (sum float64, _ error) {
		time.Sleep(time.Second)
		finished.Add(1)
		for _, v := range p.X {
			sum += v * v
		}
		return sum, nil
	})
	ctx, stop := context.WithCancel(context.Background())
	var running sync.WaitGroup
	for range workers {
		running.Go(func() {
			check(worker.Run(ctx, worker.Config{
				Objectives: []worker.Objective{sleeper}, Slots: slots, Logger: hclog.NewNullLogger(),
				JoinFile: filepath.Join(f.dir, ".atoll", "worker.join"),
			}))
		})
	}
	f.awaitWorkers(workers)
	o := f.submit()
	stop()
	running.Wait()
	check(coordinator.Process.Signal(syscall.SIGTERM))
	check(coordinator.Wait())

	cpu := coordinator.ProcessState.UserTime() + coordinator.ProcessState.SystemTime()
	figure("coordinator's CPU time", cpu.Seconds()/o.Evaluations*1e6, "µs an evaluation")
	atLeast("1,000 workers of 10 slots, share busy", min(o.Evaluations, float64(finished.Load()))/(workers*slots*o.wall), 0.9)
	atMost("coordinator's peak memory, MB", peakMegabytes(coordinator), 500)
}
