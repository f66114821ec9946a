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
