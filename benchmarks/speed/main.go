//go:build linux

// Speed measures Atoll beside its peers, and prints each target as a ratio from
// this one run. run.sh builds it, next to the programs that it starts.
package main

import (
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
)

// repeats is how often a short measurement is made, in turn with its peer's. The median counts.
const repeats = 5

type row struct {
	name string
	run  func()
}

var rows = []row{
	{"process", inProcess}, {"cluster", overWorkers}, {"step", ideStep}, {"once", onceOverhead},
	{"cores", twoCores}, {"growth", growth}, {"beside", beside}, {"restart", restart},
	{"fleet", fleet}, // last, as a child's peak memory counts this process's at the fork
}

func main() {
	log.SetFlags(0)
	wanted := os.Args[1:]
	if slices.Equal(wanted, []string{echoMode}) {
		serveEcho()
		return
	}
	for _, name := range wanted {
		if !slices.ContainsFunc(rows, func(r row) bool { return r.name == name }) {
			log.Fatalf("there is no row %q; docs/benchmarks.md lists them", name)
		}
	}
	fmt.Printf("%d cores, %s\n", runtime.NumCPU(), runtime.Version())
	for _, r := range rows {
		if len(wanted) == 0 || slices.Contains(wanted, r.name) {
			fmt.Printf("\n%s\n", r.name)
			r.run()
		}
	}
}

// medians makes each measurement in turn, several times, so that noise falls on all alike.
func medians(measures ...func() float64) []float64 {
	samples := make([][]float64, len(measures))
	for range repeats {
		for i, measure := range measures {
			samples[i] = append(samples[i], measure())
		}
	}
	middle := make([]float64, len(measures))
	for i := range samples {
		middle[i] = slices.Sorted(slices.Values(samples[i]))[repeats/2]
	}
	return middle
}

func figure(name string, value float64, unit string) {
	fmt.Printf("  %-52s %12.1f %s\n", name, value, unit)
}

func atLeast(name string, value, target float64) {
	verdict(name, value, "at least", target, value >= target)
}

func atMost(name string, value, target float64) {
	verdict(name, value, "at most", target, value <= target)
}

func verdict(name string, value float64, rule string, target float64, met bool) {
	fmt.Printf("  %-52s %13.2f (%s %v: %s)\n", name, value, rule, target, map[bool]string{true: "met", false: "MISSED"}[met])
}

// check panics, so that deferred calls still end the processes that were started.
func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
