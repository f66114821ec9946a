package report

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestOrderOfArrivalMakesNoDifference(t *testing.T) {
	s := box(3, 5000)
	s.Islands = &atollv1.Islands{Count: 3}
	status, batches := searched(t, s, func(x []float64) []float64 {
		if x[2] > 4 {
			return []float64{math.NaN()}
		}
		return bowl(1, 2)(x)
	})
	want := page(t, sketched(t, s, status, batches))

	slices.Reverse(batches)
	if page(t, sketched(t, s, status, batches)) != want {
		t.Error("the reverse order gave another page")
	}
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(batches), func(i, j int) { batches[i], batches[j] = batches[j], batches[i] })
	live := sketched(t, s, status, batches[:2500])
	page(t, live)
	for _, batch := range batches[2500:] {
		if err := live.Sketch.Add(batch); err != nil {
			t.Fatal(err)
		}
	}
	if page(t, live) != want {
		t.Error("a shuffled order, drawn halfway, gave another page")
	}
}

func TestHistoryEndsWithTheSearchsOwnBest(t *testing.T) {
	s := box(2, 3000)
	s.Maximize, s.Constraints = true, []*atollv1.Constraint{{Name: "sum", Max: new(-9.0)}}
	job := solved(t, s, func(x []float64) []float64 { return []float64{x[0] + 2*x[1], x[0] + x[1]} })
	records, best := job.records(), job.Status.GetBest()
	if last := records[len(records)-1]; last.id != best.GetEvaluation() || !last.Feasible() || last.Cost != -best.GetValue() {
		t.Errorf("the last record is %+v, the best %v", last, best)
	}
	if records[0].Violation == 0 {
		t.Error("the infeasible start is missing")
	}
}

func TestTheVeryBestAreDrawnThoughTheyComeLate(t *testing.T) {
	const evaluations = 100_000
	best := bestPart(newScene(hard(t, 2, evaluations), 1).points, 1)[:eliteSize]
	if i := slices.IndexFunc(best, func(p *run) bool { return p.id < evaluations*0.97 }); i >= 0 {
		t.Errorf("number %d of the best drawn is %+v", i+1, best[i].mark)
	}
}

func TestActivityAddsUpSlots(t *testing.T) {
	const hour = 3600e6
	a := NewSketch(box(1, 0)).activity
	for _, b := range [][2]float64{{3 * hour, 3600}, {0, 0.001}, {0, 3600}, {0, 3600}, {hour, math.NaN()}} {
		a.add(&atollv1.Evaluations{Worker: "w", StartedMicros: testEpoch + int64(b[0]), Seconds: b[1]})
	}
	for hours, want := range map[float64]float64{0.5: 2, 2: 0, 3.5: 1} {
		if got := a.slots(a.workers["w"], (testEpoch+int64(hours*hour))>>a.shift); got != want {
			t.Errorf("%v slots busy after %v hours, want %v", got, hours, want)
		}
	}
}

func TestEndlessVarietyIsBounded(t *testing.T) {
	sk := NewSketch(box(1, 0))
	for id := range int64(10_000) {
		text := fmt.Sprint("diverged at step ", id)
		if id > 5000 && id%10 == 0 {
			text = "no licence"
		}
		err := sk.Add(&atollv1.Evaluations{
			First: id + 1, Islands: []int32{int32(id)}, X: []float64{0}, Values: []float64{math.NaN()},
			Failures: []*atollv1.Failure{{Cause: text}}, Worker: fmt.Sprint("worker-", id),
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if len(sk.causes) > maxCauses || len(sk.activity.workers) > maxWorkers+1 || len(sk.history.islands) > maxIslands || len(sk.sample.points) > 2*sampleSize {
		t.Errorf("kept %d causes, %d workers, %d islands, %d points", len(sk.causes), len(sk.activity.workers), len(sk.history.islands), len(sk.sample.points))
	}
	if top := sk.causes.commonest()[0]; top.text != "no licence" || top.count != 499 {
		t.Errorf("the commonest cause is %+v", top)
	}
}
