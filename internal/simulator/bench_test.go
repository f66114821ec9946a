//go:build unix

package simulator

import (
	"os/exec"
	"testing"
	"time"
)

// BenchmarkOnce alternates an evaluation with a bare os/exec run of the same program, so
// that both meet the same noise, and reports their ratio.
func BenchmarkOnce(b *testing.B) {
	echo, err := exec.LookPath("echo")
	must(b, err)
	c := script(b, Once, "")
	c.Command = []string{echo, "{{x}}"}
	j := start(b, c)
	var ours, bare time.Duration
	for b.Loop() {
		began := time.Now()
		_, err := j.evaluate(b.Context(), 1)
		between := time.Now()
		must(b, err)
		_, err = exec.Command(echo, "1").Output()
		ours, bare = ours+between.Sub(began), bare+time.Since(between)
		must(b, err)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(ours.Microseconds())/float64(b.N), "µs/once")
	b.ReportMetric(float64(bare.Microseconds())/float64(b.N), "µs/exec")
	b.ReportMetric(float64(ours)/float64(bare), "ratio")
}

func BenchmarkStream(b *testing.B) {
	c := script(b, Stream, "exec cat")
	j := start(b, c)
	for b.Loop() {
		_, err := j.evaluate(b.Context(), 1)
		must(b, err)
	}
}
