package coordinator_test

import (
	"fmt"
	"testing"

	"github.com/atoll-opt/atoll/coordinator"
	"github.com/atoll-opt/atoll/internal/builtin"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
	"github.com/atoll-opt/atoll/worker"
)

// BenchmarkGeneration is for profiles: both ends share a process. benchmarks/speed has the figures.
func BenchmarkGeneration(b *testing.B) {
	for _, algorithm := range []string{"sde", "ide"} {
		b.Run(algorithm, func(b *testing.B) {
			c := startCluster(b, coordinator.Network{})
			for range 2 {
				c.addWorker(worker.Config{Objectives: builtin.Objectives()}, nil)
			}
			s := job(algorithm, 0)
			s.Objective, s.Variables = &atollv1.Objective{Name: "builtin/sphere", NoCache: true}, nil
			for i := range 30 {
				s.Variables = append(s.Variables, &atollv1.Variable{Name: fmt.Sprint("x", i), Min: -100, Max: 100})
			}
			s.Stop.Generations = int64(b.N)
			b.ReportAllocs()
			b.ResetTimer()
			c.finish(c.submit(s))
		})
	}
}
