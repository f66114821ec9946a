// Embedded is a simulator that serves Atoll jobs from inside its own process.
package main

import (
	"context"
	"log"
	"math"
	"os"
	"os/signal"

	"github.com/atoll-opt/atoll/worker"
)

func main() {
	if err := serve(); err != nil {
		log.Fatal(err)
	}
}

func serve() error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	throw := worker.Func("throw", func(_ context.Context, p worker.Point) (float64, error) {
		return distance(p.Float("angle"), p.Float("height")), nil
	})
	return worker.Run(ctx, worker.Config{Objectives: []worker.Objective{throw}})
}

// distance follows a shot put from its release, in degrees and metres, to the ground.
func distance(angle, height float64) float64 {
	const speed, gravity, step = 13.0, 9.81, 1e-4
	sin, cos := math.Sincos(angle * math.Pi / 180)
	x, y, rise := 0.0, height, speed*sin
	for {
		next := y + (rise-gravity*step/2)*step
		if next <= 0 {
			return x + speed*cos*step*y/(y-next)
		}
		x, y, rise = x+speed*cos*step, next, rise-gravity*step
	}
}
