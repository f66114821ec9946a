package optimizer_test

import (
	"testing"

	"github.com/atoll-opt/atoll/benchfuncs"
	"github.com/atoll-opt/atoll/optimizer"
)

func benchmarkSphere(b *testing.B, c optimizer.Config) {
	sphere, err := benchfuncs.New("sphere", 30, 0)
	if err != nil {
		b.Fatal(err)
	}
	c.Variables = box(30, sphere.Min, sphere.Max)
	c.Stop.Generations = 1000
	var evaluations int64
	b.ReportAllocs()
	for b.Loop() {
		result, err := optimizer.Minimize(b.Context(), c, optimizer.Objective{Func: sphere.Eval})
		if err != nil {
			b.Fatal(err)
		}
		evaluations += result.Evaluations
	}
	b.ReportMetric(float64(evaluations)/b.Elapsed().Seconds(), "evaluations/s")
}

func BenchmarkPaper(b *testing.B) {
	for _, name := range []string{"ide", "sde"} {
		b.Run(name, func(b *testing.B) {
			benchmarkSphere(b, optimizer.Config{Algorithm: optimizer.Algorithm{Name: name}})
		})
	}
}
