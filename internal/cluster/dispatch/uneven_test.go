package dispatch_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/atoll-opt/atoll/benchfuncs"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// runUneven runs s on so many slots, with run times that are log-normal around two seconds.
func runUneven(t testing.TB, s *atollv1.JobSpec, slots int, sigma float64, f func([]float64) float64) (status *atollv1.Job, busy float64) {
	w := newWorld(t, s.GetSeed())
	for range slots / 8 {
		w.addWorker(8, func(worker *simWorker) {
			worker.value = f
			worker.takes = func(int64) time.Duration { return time.Duration(2e9 * math.Exp(sigma*w.random.NormFloat64())) }
		})
	}
	w.runFor(time.Second)
	w.submit("job", s)
	status = w.finish("job")
	return status, w.busyShare(float64(slots), status)
}

func TestFollowingTheSlotsLeavesTheOrderOnlyIfRunTimesAreUneven(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		sigma      float64
		keepOrder  bool
		repeatable bool
		leastBusy  float64
	}{{0.5, false, false, 0.9}, {0.02, false, true, 0.9}, {0.5, true, true, 0}} {
		s := following("auto", 2000)
		s.KeepOrder = c.keepOrder
		got, busy := runUneven(t, s, 32, c.sigma, bowl)
		if busy < c.leastBusy || (got.GetUnrepeatable() == "") != c.repeatable || got.GetEvaluations() != 2000 {
			t.Errorf("%+v: %.0f%% were busy for %v", c, 100*busy, got)
		}
	}
}

func TestTheSlotsHaveHalfAMinuteToComeBackAfterARestart(t *testing.T) {
	w := newWorld(t, 1)
	first, second := w.addWorker(2), w.addWorker(2)
	w.runFor(time.Second)
	w.submit("job", following("auto", 300))
	w.runFor(10 * time.Second)
	first.kill(0)
	second.kill(0)
	w.runFor(time.Minute)
	w.restart(time.Second)
	for range 2 {
		w.runFor(5 * time.Second)
		w.addWorker(2)
	}
	if got := w.finish("job"); got.GetUnrepeatable() != "" || got.GetConcurrency() != 4 {
		t.Errorf("got %v", got)
	}
}

// BenchmarkUnevenRuns gives the share of the slots that `concurrency: slots` keeps busy over a whole job of
// 60 runs a slot, and the correct digits that it gets on shifted functions at 10-D. Each iteration is a seed.
func BenchmarkUnevenRuns(b *testing.B) {
	const variables, mostDigits = 10, 8
	for _, slots := range []int{32, 256} {
		for _, sigma := range []float64{0.5, 1} {
			for _, keepOrder := range []bool{false, true} {
				b.Run(fmt.Sprintf("slots=%d/σ=%v/ordered=%v", slots, sigma, keepOrder), func(b *testing.B) {
					var busy, digits, runs float64
					for seed := uint64(1); b.Loop(); seed++ {
						for _, name := range benchfuncs.Names() {
							f, _ := benchfuncs.New(name, variables, 0.5)
							s := following("auto", int64(60*slots))
							s.Seed, s.KeepOrder, s.Variables = &seed, keepOrder, nil
							for i := range variables {
								s.Variables = append(s.Variables, &atollv1.Variable{Name: fmt.Sprint("x", i), Min: f.Min, Max: f.Max})
							}
							status, share := runUneven(b, s, slots, sigma, f.Eval)
							busy, digits, runs = busy+share, digits+min(mostDigits, -math.Log10(max(0, status.GetBest().GetValue()-f.Minimum))), runs+1
						}
					}
					b.ReportMetric(100*busy/runs, "%busy")
					b.ReportMetric(digits/runs, "digits")
				})
			}
		}
	}
}
