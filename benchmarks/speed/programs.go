//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// work holds this program, atoll, the peers, and every scratch folder.
var work = filepath.Dir(must(os.Executable()))

func command(dir, program string, args ...string) *exec.Cmd {
	if !filepath.IsAbs(program) {
		program = filepath.Join(work, program)
	}
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.SysProcAttr = dir, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return cmd
}

// outcome is what a program printed of its work, and what it cost from outside.
type outcome struct {
	Evaluations, Seconds float64
	wall, megabytes      float64
}

func (o outcome) rate() float64 { return o.Evaluations / o.Seconds }

func measure(cmd *exec.Cmd) outcome {
	var stderr strings.Builder
	cmd.Stderr = &stderr
	began := time.Now()
	stdout, err := cmd.Output()
	if err != nil {
		panic(fmt.Sprintf("%v: %v\n%s", cmd.Args, err, &stderr))
	}
	o := outcome{wall: time.Since(began).Seconds(), megabytes: peakMegabytes(cmd)}
	check(json.Unmarshal(stdout, &o))
	return o
}

func peakMegabytes(ended *exec.Cmd) float64 {
	return float64(ended.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6
}

func scipy(mode, generations string) float64 {
	return measure(command(work, "/usr/bin/python3", "scipy_de.py", mode, generations)).rate()
}

// folder is a scratch folder with a job file, and any services that run in it.
type folder struct {
	dir      string
	services []*exec.Cmd
}

func newFolder(job string) *folder {
	f := &folder{dir: must(os.MkdirTemp(work, "job"))}
	f.write(job)
	return f
}

func (f *folder) write(job string) {
	check(os.WriteFile(filepath.Join(f.dir, "job.yaml"), []byte(job+"\nseed: 1\n"), 0o600))
}

func (f *folder) atoll(args ...string) *exec.Cmd { return command(f.dir, "atoll", args...) }

func (f *folder) start(args ...string) *exec.Cmd {
	cmd := f.atoll(args...)
	check(cmd.Start())
	f.services = append(f.services, cmd)
	return cmd
}

// startCluster starts a coordinator and two workers, and waits for them to join.
func (f *folder) startCluster() {
	f.start("coordinator", "--listen", "127.0.0.1:0")
	f.start("worker")
	f.start("worker")
	f.awaitWorkers(2)
}

func (f *folder) awaitWorkers(n int) {
	for range 300 {
		var workers []any
		if check(json.Unmarshal(must(f.atoll("workers", "--json").Output()), &workers)); len(workers) == n {
			return
		}
		time.Sleep(200 * time.Millisecond)
	}
	panic("the workers did not join")
}

func (f *folder) submit() outcome { return measure(f.atoll("submit", "job.yaml", "--wait", "--json")) }

func (f *folder) run(args ...string) outcome {
	return measure(f.atoll(append([]string{"run", "job.yaml", "--json"}, args...)...))
}

func (f *folder) close() {
	for _, service := range f.services {
		_ = service.Process.Kill()
		_ = service.Wait()
	}
	check(os.RemoveAll(f.dir))
}

func sphereJob(algorithm, stop string) string {
	return fmt.Sprintf("objective: {builtin: sphere, dimension: 30}\nalgorithm: %s\nstop: {%s}", algorithm, stop)
}
