package optimizer_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/atoll-opt/atoll/optimizer"
)

func ExampleMinimize() {
	config := optimizer.Config{
		Variables: []optimizer.Variable{{Min: -5, Max: 5}, {Min: -5, Max: 5}},
		Stop:      optimizer.Stop{Evaluations: 2000},
	}
	rosenbrock := func(x []float64) float64 {
		across, along := x[1]-x[0]*x[0], 1-x[0]
		return 100*across*across + along*along
	}
	result, err := optimizer.Minimize(context.Background(), config, optimizer.Objective{Func: rosenbrock})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f after %d evaluations\n", result.X, result.Evaluations)
	// Output: [1.00 1.00] after 2000 evaluations
}

// The can that holds a litre with the least metal.
func ExampleMinimize_constrained() {
	config := optimizer.Config{
		Variables:   []optimizer.Variable{{Name: "radius", Min: 1, Max: 20}, {Name: "height", Min: 1, Max: 40}},
		Constraints: []optimizer.Constraint{{Name: "volume", Min: new(1000.0)}},
		Stop:        optimizer.Stop{Evaluations: 5000},
	}
	can := func(x, constraints []float64) float64 {
		radius, height := x[0], x[1]
		constraints[0] = math.Pi * radius * radius * height
		return 2 * math.Pi * radius * (radius + height)
	}
	result, err := optimizer.Minimize(context.Background(), config, optimizer.Objective{Constrained: can, Parallel: 4})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f cm, feasible: %v\n", result.X, result.Feasible)
	// Output: [5.4 10.8] cm, feasible: true
}

func ExampleSearch() {
	search, err := optimizer.New(optimizer.Config{
		Variables: []optimizer.Variable{{Min: 1, Max: 1e6, Log: true}, {Min: 1, Max: 8, Integer: true}},
		Stop:      optimizer.Stop{Evaluations: 5000, Target: new(1e-6)},
	})
	if err != nil {
		log.Fatal(err)
	}
	for search.Stopped() == "" {
		batch := search.Ask(8)
		for i := range batch.Len() {
			id, x := batch.At(i)
			value := math.Abs(x[0]/4700-1) + math.Abs(x[1]-3)
			if err := search.Tell(id, []float64{value}); err != nil {
				log.Fatal(err)
			}
		}
	}
	result := search.Result()
	fmt.Printf("%.0f, stopped by the %s\n", result.X, result.StopReason)
	// Output: [4700 3], stopped by the target
}

// What a stiffer beam costs.
func ExampleMinimize_severalGoals() {
	config := optimizer.Config{
		Variables: []optimizer.Variable{{Name: "width", Min: 1, Max: 4}, {Name: "depth", Min: 1, Max: 5}},
		Goals:     []optimizer.Goal{{Name: "mass"}, {Name: "stiffness", Maximize: true}},
		Stop:      optimizer.Stop{Evaluations: 60},
	}
	beam := func(_ context.Context, x, goals []float64) error {
		goals[0], goals[1] = x[0]*x[1], x[0]*x[1]*x[1]*x[1]
		return nil
	}
	result, err := optimizer.Minimize(context.Background(), config, optimizer.Objective{Evaluate: beam})
	if err != nil {
		log.Fatal(err)
	}
	lightest, stiffest := result.Front[0], result.Front[len(result.Front)-1]
	fmt.Printf("from %.0f to %.0f\n", lightest.Goals, stiffest.Goals)
	// Output: from [1 1] to [20 500]
}
