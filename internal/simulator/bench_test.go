//go:build unix

package simulator

import (
	"os/exec"
	"syscall"
	"testing"
	"time"
)

// BenchmarkOnce alternates evaluations with bare os/exec runs of the same program, so that
// both meet the same noise, and reports the ratios of their times.
func BenchmarkOnce(b *testing.B) {
	echo, err := exec.LookPath("echo")
	must(b, err)
	c := script(b, Once, "")
	c.Command = []string{echo, "{{x}}"}
	j := start(b, c)
	var ours, bare stopwatch
	for b.Loop() {
		ours.add(b, func() error { _, err := j.evaluate(b.Context(), 1); return err })
		bare.add(b, func() error { _, err := exec.Command(echo, "1").Output(); return err })
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(ours.cpu.Microseconds())/float64(b.N), "cpu-µs/once")
	b.ReportMetric(float64(bare.cpu.Microseconds())/float64(b.N), "cpu-µs/exec")
	b.ReportMetric(float64(ours.cpu)/float64(bare.cpu), "cpu-ratio")
	b.ReportMetric(float64(ours.wall)/float64(bare.wall), "wall-ratio")
}

type stopwatch struct{ wall, cpu time.Duration }

func (s *stopwatch) add(b *testing.B, work func() error) {
	cpu, began := cpuTime(), time.Now()
	must(b, work())
	s.wall += time.Since(began)
	s.cpu += cpuTime() - cpu
}

// cpuTime counts this process and its children.
func cpuTime() (total time.Duration) {
	for _, who := range []int{syscall.RUSAGE_SELF, syscall.RUSAGE_CHILDREN} {
		var usage syscall.Rusage
		_ = syscall.Getrusage(who, &usage)
		total += time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	return total
}

func BenchmarkStream(b *testing.B) {
	c := script(b, Stream, "exec cat")
	j := start(b, c)
	for b.Loop() {
		_, err := j.evaluate(b.Context(), 1)
		must(b, err)
	}
}
