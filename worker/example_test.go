package worker_test

import (
	"context"
	"log"
	"math"

	"github.com/atoll-opt/atoll/worker"
)

// This program serves any job whose file says `objective: {name: beam}`.
func Example() {
	beam := worker.Func("beam", func(_ context.Context, p worker.Point) (float64, error) {
		return math.Abs(p.Float("width")*p.Float("depth") - 0.02), nil
	})
	if err := worker.Run(context.Background(), worker.Config{Objectives: []worker.Objective{beam}}); err != nil {
		log.Fatal(err)
	}
}

// This program serves a job with `goal: {mass: minimize, sag: minimize}` and a constraint on stress.
func ExampleConstrainedFunc_severalGoals() {
	beam := worker.ConstrainedFunc("beam", func(_ context.Context, p worker.Point) ([]float64, error) {
		width, depth := p.Float("width"), p.Float("depth")
		mass, sag, stress := 7850*width*depth, 2e-8/(width*depth*depth*depth), 6e3/(width*depth*depth)
		return []float64{mass, sag, stress}, nil
	})
	if err := worker.Run(context.Background(), worker.Config{Objectives: []worker.Objective{beam}}); err != nil {
		log.Fatal(err)
	}
}
