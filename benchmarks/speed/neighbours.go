//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// heavyJob's search takes all of one core, and its function next to nothing.
const heavyJob = "name: heavy\nobjective: {builtin: rastrigin, dimension: 200, shift: 0.5}\nstop: {evaluations: 1000000}\nseed: 1\n"

func (f *folder) submitHeavy() {
	check(os.WriteFile(filepath.Join(f.dir, "heavy.yaml"), []byte(heavyJob), 0o600))
	must(f.atoll("submit", "heavy.yaml").Output())
}

// slowestCommand returns the milliseconds of the slowest of some commands, their own start included.
func (f *folder) slowestCommand() (slowest float64) {
	for _, args := range [][]string{{"jobs"}, {"workers"}, {"status", "heavy"}} {
		began := time.Now()
		must(f.atoll(args...).Output())
		slowest = max(slowest, 1000*time.Since(began).Seconds())
	}
	return slowest
}

// beside compares a light job's pace beside a heavy search with its pace alone. Only one core is free
// for it then, so it is a job that needs no more: it has one run out at a time.
func beside() {
	f := newFolder("objective: {builtin: sphere, dimension: 5, cache: false}\nconcurrency: 1\nstop: {evaluations: 5000}")
	defer f.close()
	f.startCluster()
	f.submitHeavy()
	var answers []float64
	rates := medians(func() float64 {
		rate := f.submit().rate()
		answers = append(answers, f.slowestCommand())
		must(f.atoll("cancel", "heavy").Output())
		return rate
	}, func() float64 {
		rate := f.submit().rate()
		f.submitHeavy()
		return rate
	})
	figure("a light job beside a search of 200 variables", rates[0], "evaluations/s")
	figure("the same alone", rates[1], "evaluations/s")
	atLeast("beside / alone", rates[0]/rates[1], 0.8)
	atMost("the slowest command meanwhile, in ms", slices.Max(answers), 200)
}

// restart kills a coordinator that has worked on a heavy search for a while, and times the next one.
func restart() {
	const worked = 10 * time.Second
	f := newFolder(sphereJob("sde", "evaluations: 1000"))
	defer f.close()
	f.startCluster()
	f.submitHeavy()
	time.Sleep(worked)
	check(f.services[0].Process.Kill())
	_ = f.services[0].Wait()

	began := time.Now()
	f.start("coordinator", "--listen", "127.0.0.1:0")
	for f.atoll("health", "--connect-timeout", "50ms").Run() != nil {
		if time.Since(began) > 10*worked {
			panic("the coordinator did not come back")
		}
	}
	f.slowestCommand()
	answered := time.Since(began)
	f.submit()
	served := time.Since(began)
	if !f.replaying() {
		panic("the replay was over too soon to be in the way")
	}
	for f.replaying() {
		time.Sleep(100 * time.Millisecond)
	}
	figure("the heavy job's replay", time.Since(began).Seconds(), fmt.Sprintf("s, for %v of searching", worked))
	figure("until its workers are back and a new job is done", served.Seconds(), "s")
	atMost("until three commands have answered, in s", answered.Seconds(), 1)
}

func (f *folder) replaying() bool {
	var status struct{ Replaying bool }
	check(json.Unmarshal(must(f.atoll("status", "heavy", "--json").Output()), &status))
	return status.Replaying
}
