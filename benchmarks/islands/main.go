// Command islands measures when islands help: it gives the same budget to searches with and
// without them, and prints the median errors as the tables of docs/benchmarks.md.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/atoll-opt/atoll/optimizer"
)

var (
	auto  = optimizer.Algorithm{Name: "auto"}
	ide   = optimizer.Algorithm{Name: "ide"}
	sde   = optimizer.Algorithm{Name: "sde"}
	sde25 = optimizer.Algorithm{Name: "sde", Population: 25}
)

var searches = []struct {
	name      string
	algorithm optimizer.Algorithm
	islands   optimizer.Islands
}{
	{"auto", auto, optimizer.Islands{}},
	{"4 × auto, ring", auto, optimizer.Islands{Count: 4}},
	{"4 × auto, apart", auto, optimizer.Islands{Count: 4, Every: math.MaxInt}},
	{"auto + sde of 25", auto, optimizer.Islands{Algorithms: []optimizer.Algorithm{auto, sde25}}},
	{"sde of 100", sde, optimizer.Islands{}},
	{"sde of 25", sde25, optimizer.Islands{}},
	{"4 × sde of 25, ring", sde25, optimizer.Islands{Count: 4}},
	{"4 × sde of 25, star", sde25, optimizer.Islands{Count: 4, Topology: "star"}},
	{"4 × sde of 25, full", sde25, optimizer.Islands{Count: 4, Topology: "full"}},
	{"4 × sde of 25, apart", sde25, optimizer.Islands{Count: 4, Every: math.MaxInt}},
	{"ide", ide, optimizer.Islands{}},
	{"4 × ide, ring", ide, optimizer.Islands{Count: 4}},
}

func main() {
	runs := flag.Int("runs", 15, "runs of each search on each problem")
	evaluations := flag.Int64("evaluations", 30_000, "the budget of a run")
	flag.Parse()
	if *runs < 1 || *evaluations < 1 {
		log.Fatalf("-runs and -evaluations must be at least 1, got %d and %d", *runs, *evaluations)
	}
	fmt.Print("| Search")
	for _, p := range problems {
		fmt.Print(" | ", p.name)
	}
	fmt.Printf(" |\n|%s\n", strings.Repeat("---|", 1+len(problems)))
	for _, s := range searches {
		c := optimizer.Config{
			Variables: slices.Repeat([]optimizer.Variable{{Min: -5, Max: 5}}, dimension),
			Algorithm: s.algorithm,
			Islands:   s.islands,
			Stop:      optimizer.Stop{Evaluations: *evaluations, Target: new(solved)},
		}
		fmt.Print("| ", s.name)
		for _, p := range problems {
			median, err := medianError(c, p, *runs)
			if err != nil {
				log.Fatal(err)
			}
			fmt.Print(" | ", format(median))
		}
		fmt.Println(" |")
	}
}

// solved is the error that counts as none.
const solved = 1e-8

func format(median float64) string {
	if median <= solved {
		return "0"
	}
	if median >= 100 {
		return fmt.Sprintf("%.0f", median)
	}
	return fmt.Sprintf("%.2g", median)
}

func medianError(c optimizer.Config, p problem, runs int) (float64, error) {
	values := make([]float64, runs)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for run := range runs {
		seeded := c
		seeded.Seed = uint64(run)
		group.Go(func() error {
			result, err := optimizer.Minimize(context.Background(), seeded, optimizer.Objective{Func: p.instance(seeded.Seed)})
			values[run] = result.Value
			return err
		})
	}
	err := group.Wait()
	slices.Sort(values)
	return values[runs/2], err
}
