package progress

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mattn/go-runewidth"
	"github.com/vbauerster/mpb/v8"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/atoll-opt/atoll/internal/view/describe"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func running() *atollv1.Job {
	return &atollv1.Job{
		Id: "lowpass-7f3a", State: atollv1.JobState_JOB_STATE_RUNNING, Seed: 7,
		Evaluations: 1250, Failed: 3, Seconds: 30, Busy: 7, Slots: 8,
		Stop: &atollv1.Stop{Evaluations: 5000},
		Best: &atollv1.Best{Value: -0.0132, Feasible: true, Evaluation: 900},
	}
}

func wantAll(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("no %q in:\n%s", part, got)
		}
	}
}

func bar(t *testing.T, width int, on screen) string {
	t.Helper()
	var line strings.Builder
	if err := (&status{job: running(), goal: "best", secondsLeft: 90}).drawBar(&line, width, on); err != nil {
		t.Fatal(err)
	}
	return line.String()
}

func TestBarShowsEveryFactIn80Columns(t *testing.T) {
	wantAll(t, bar(t, 79, screen{}), "[", "25%", "1,250/5,000", "best -0.0132", "3 failed", "7/8 busy", "1m30s left")
}

func TestBarFitsAnyWidth(t *testing.T) {
	for width := 1; width < 200; width++ {
		line := bar(t, width, screen{})
		if runewidth.StringWidth(line) > width {
			t.Fatalf("%q is wider than %d", line, width)
		}
		if colored := bar(t, width, screen{color: true}); describe.Line(colored) != line {
			t.Fatalf("colour changed %q to %q", line, colored)
		}
	}
	wantAll(t, bar(t, 30, screen{}), "1,250/5,000", "best -0.0132")
}

func TestPlainLinesAreOccasional(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out bytes.Buffer
		d := New(&out, nil)
		job := running()
		job.Notes, job.Hint = []string{"ide pulls\x1b[2J to the centre"}, "raise concurrency"
		for range 3600 {
			d.Update(job)
			time.Sleep(time.Second)
		}
		d.Close()
		got := out.String()
		wantAll(t, got, "lowpass-7f3a: 1,250/5,000 evaluations, best -0.0132, 3 failed, 7/8 busy, 1m30s left\n")
		if lines := strings.Count(got, "\n"); lines < 12 || lines > 30 {
			t.Errorf("%d lines in an hour", lines)
		}
		for _, once := range []string{"note: ide pulls to the centre\n", "hint: raise concurrency\n"} {
			if strings.Count(got, once) != 1 {
				t.Errorf("want %q once in:\n%s", once, got)
			}
		}
	})
}

func TestLiveDisplayKeepsLogLinesAndLeavesNoBar(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out bytes.Buffer
		d := newDisplay(&out, nil, screen{live: true}, mpb.ForceTTY(), mpb.WithAutoRefresh())
		job := running()
		job.Waiting = "a worker that offers lowpass"
		d.Update(job)
		time.Sleep(time.Second)
		_, _ = fmt.Fprintln(d, "just before")
		d.Close()
		d.Close()
		_, _ = fmt.Fprintln(d, "after")
		got := out.String()
		wantAll(t, got, "1,250/5,000", "waiting for a worker that offers lowpass\n", "just before\n")
		if !strings.HasSuffix(got, "\x1b[2A\x1b[Jafter\n") {
			t.Errorf("the two rows were not erased: %q", got[len(got)-80:])
		}
	})
}

func TestTimeLeft(t *testing.T) {
	for name, c := range map[string]struct {
		stop *atollv1.Stop
		want float64
	}{
		"evaluations":  {&atollv1.Stop{Evaluations: 5000}, 90},
		"nearest rule": {&atollv1.Stop{Evaluations: 5000, Time: durationpb.New(40 * time.Second)}, 10},
		"generations":  {&atollv1.Stop{Generations: 20}, 30},
		"no limit":     {&atollv1.Stop{Stall: 100}, math.Inf(1)},
	} {
		job := running()
		job.Stop, job.Generations = c.stop, 10
		if got := new(forecast).secondsLeft(job); got != c.want {
			t.Errorf("%s: %v s left, want %v", name, got, c.want)
		}
	}
}

func TestTimeLeftFollowsNewWorkers(t *testing.T) {
	var p forecast
	var done int64
	var left float64
	for second := range 1100 {
		if done++; second >= 1000 {
			done += 9
		}
		left = p.secondsLeft(&atollv1.Job{Evaluations: done, Seconds: float64(second + 1), Stop: &atollv1.Stop{Evaluations: 3000}})
	}
	if left != 100 {
		t.Errorf("%v s left for 1,000 evaluations at 10 a second", left)
	}
}
