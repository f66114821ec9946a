//go:build linux

package main

import (
	"fmt"
	"os"
	"os/exec"
	"time"
)

func bench(cores int, args ...string) func() float64 {
	return func() float64 {
		cmd := command(work, "atoll", append([]string{"bench", "--function", "sphere", "--algorithm", "sde", "--json"}, args...)...)
		cmd.Env = append(os.Environ(), fmt.Sprint("GOMAXPROCS=", cores))
		return measure(cmd).rate()
	}
}

func inProcess() {
	rates := medians(bench(2, "--runs", "1"), func() float64 { return measure(command(work, "pagmo_de", "1000")).rate() })
	figure("atoll bench, one run", rates[0], "evaluations/s")
	figure("pagmo de", rates[1], "evaluations/s")
	figure("SciPy", scipy("serial", "1000"), "evaluations/s")
	atLeast("Atoll / pagmo", rates[0]/rates[1], 3.5)
}

func twoCores() {
	rates := medians(bench(1, "--runs", "40"), bench(2, "--runs", "40"))
	atLeast("40 runs, 2 cores / 1 core", rates[1]/rates[0], 1.7)
}

// onceOverhead times the whole of `atoll run`, on a program that only prints a number.
func onceOverhead() {
	const evaluations = 2000
	f := newFolder(fmt.Sprintf(`objective: {command: [/bin/echo, "{{x}}"]}
variables: [{name: x, min: 0, max: 1}, {name: y, min: 0, max: 1}]
algorithm: {name: sde, population: 1000}
stop: {evaluations: %d}`, evaluations))
	defer f.close()
	seconds := medians(func() float64 { return f.run("--slots", "1").wall }, func() float64 {
		began := time.Now()
		for range evaluations {
			must(exec.Command("/bin/echo", "0.5").Output())
		}
		return time.Since(began).Seconds()
	})
	figure("atoll run --slots 1", seconds[0]/evaluations*1e6, "µs an evaluation")
	figure("a bare os/exec loop", seconds[1]/evaluations*1e6, "µs a process")
	atMost("Atoll / bare", seconds[0]/seconds[1], 1.5)
}

func growth() {
	f := newFolder(sphereJob("sde", "evaluations: 1000000"))
	defer f.close()
	small := f.run()
	f.write(sphereJob("sde", "evaluations: 1000100"))
	resumed := f.run("--resume")
	f.write(sphereJob("sde", "evaluations: 10000000"))
	large := f.run("--state", "large")
	figure("atoll run, 1 M evaluations", small.wall, "s")
	figure("its peak memory", small.megabytes, "MB")
	atMost("time, 10 M / 1 M", large.wall/small.wall, 11)
	atMost("peak memory, 10 M / 1 M", large.megabytes/small.megabytes, 1.5)
	atMost("resuming 1 M / running it", resumed.wall/small.wall, 1)
}
