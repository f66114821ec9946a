package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strconv"

	"github.com/atoll-opt/atoll/optimizer"
)

// cpuTime compares the CPU time that auto and SciPy spend on each evaluation, outside the objective.
func (b bench) cpuTime() error {
	const mostForSciPy = 30_000 // its cost does not depend on the budget
	printHeader("Own CPU time for each evaluation", "dimension", "evaluations", "auto", "scipy", "ratio")
	for _, size := range [][2]int{
		{10, 1000}, {10, 10_000}, {10, 100_000}, {30, 3000}, {30, 30_000}, {30, 300_000}, {100, 10_000}, {1000, 100_000},
	} {
		dimension, budget := size[0], size[1]
		own, err := ownCPUSeconds(dimension, budget)
		if err != nil {
			return err
		}
		peer, err := readNumbers(b.sciPy("cpu", strconv.Itoa(dimension), strconv.Itoa(min(budget, mostForSciPy))))
		if err != nil {
			return err
		}
		printRow(strconv.Itoa(dimension), strconv.Itoa(budget),
			fmt.Sprintf("%.0f µs", 1e6*own), fmt.Sprintf("%.0f µs", 1e6*peer[0]), fmt.Sprintf("%.1f", own/peer[0]))
	}
	return nil
}

// ownCPUSeconds searches in a process of its own, so that the garbage collector's time counts.
func ownCPUSeconds(dimension, budget int) (float64, error) {
	self, err := os.Executable()
	if err != nil {
		return 0, err
	}
	child := exec.Command(self, "-search", fmt.Sprintf("%d,%d", dimension, budget))
	child.Stderr = os.Stderr
	if err := child.Run(); err != nil {
		return 0, err
	}
	return (child.ProcessState.UserTime() + child.ProcessState.SystemTime()).Seconds() / float64(budget), nil
}

// searchOnce runs auto on Rosenbrock's function, which is smooth enough to keep the model at work.
func searchOnce(size string) error {
	var dimension int
	var config optimizer.Config
	if _, err := fmt.Sscanf(size, "%d,%d", &dimension, &config.Stop.Evaluations); err != nil {
		return fmt.Errorf("-search %s: %w", size, err)
	}
	config.Variables = variables(dimension, func(int) (float64, float64) { return -5, 10 })
	_, err := optimizer.Minimize(context.Background(), config, optimizer.Objective{Func: func(x []float64) (sum float64) {
		for j, next := range x[1:] {
			sum += 100*(next-x[j]*x[j])*(next-x[j]*x[j]) + (1-x[j])*(1-x[j])
		}
		return sum
	}})
	return err
}
