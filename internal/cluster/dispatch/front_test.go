package dispatch_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/internal/job/journal"
	"github.com/atoll-opt/atoll/internal/problem/front"
	"github.com/atoll-opt/atoll/internal/study"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// frontJob trades the bowl off against the first variable, which a simWorker gives as the second goal.
func frontJob(algorithm string, evaluations int64) *atollv1.JobSpec {
	s := job(algorithm, evaluations)
	s.Goal, s.Goals = "bowl", []*atollv1.Goal{{Name: "bowl"}, {Name: "reach", Maximize: true}}
	return s
}

// wantFrontOfAll checks a status against the front of the stored evaluations.
func (w *world) wantFrontOfAll(status *atollv1.Job) {
	w.t.Helper()
	var all front.Front[int64]
	for _, line := range w.evaluations() {
		var id int64
		var x [dimension]float64
		var island int
		var bowl, reach float64
		if _, err := fmt.Sscanf(strings.TrimLeft(line, "0"), "%d [%d] [%g %g %g] [%g %g]", &id, &island, &x[0], &x[1], &x[2], &bowl, &reach); err != nil {
			w.t.Fatal(line, err)
		}
		if !strings.Contains(line, "NaN") {
			all.Add([]float64{bowl, -reach}, id)
		}
	}
	want := all.Points()
	same := slices.EqualFunc(status.GetFront(), want, func(got *atollv1.Best, want front.Point[int64]) bool {
		return got.GetEvaluation() == want.Item && got.GetGoals()[0] == want.Costs[0] && got.GetGoals()[1] == got.GetX()[0]
	})
	if !same || len(want) < 3 || status.GetFrontSize() != int64(len(want)) || status.GetBest().GetEvaluation() != want[front.Balanced(want)].Item {
		w.t.Fatalf("got %v, want the front %v", status, want)
	}
}

func TestOneSeedGivesOneFrontUnderFaults(t *testing.T) {
	islands, stalling := frontJob("", 100), frontJob("sde", 400)
	islands.Islands = &atollv1.Islands{Count: 3, Every: 2, Algorithms: []*atollv1.Algorithm{{Name: "auto"}, {Name: "ide"}, {Name: "sde", Population: 6}}}
	stalling.Stop.Stall = 15
	for kind, s := range []*atollv1.JobSpec{frontJob("auto", 60), islands, stalling, staged(stalling)} {
		t.Run(fmt.Sprint(kind), func(t *testing.T) {
			t.Parallel()
			calm := wantTheCalmEnd(t, s, kind, 40, 4)
			calm.wantFrontOfAll(calm.jobs["job"].status)
		})
	}
}

func TestAFrontKeepsItsIdsWhenTheSearchDiverges(t *testing.T) {
	w := newWorld(t, 1)
	w.addWorker(2)
	w.submit("job", frontJob("sde", 120))
	for range 2 {
		w.runFor(20500 * time.Millisecond)
		w.diverge(time.Second)
	}
	got := w.finish("job")
	w.wantFrontOfAll(got)
	wantText(t, got.GetUnrepeatable(), "another release")
	w.restore("job")
	if again := w.finish("job"); !proto.Equal(answer(again), answer(got)) {
		t.Errorf("a replay gave %v, not %v", again, got)
	}
}

func TestAWorkerThatKnowsOneGoalGetsNoFront(t *testing.T) {
	w := newWorld(t, 1)
	old := w.addWorker(2, func(s *simWorker) { s.features = nil })
	w.submit("job", frontJob("sde", 10))
	w.runFor(time.Second)
	if wantText(t, w.status("job").GetWaiting(), `lacks the feature "several goals"`); len(old.started) > 0 {
		t.Errorf("it evaluated %v", old.started)
	}
}

// hugeFront returns a job that begins with so many points on its front.
func hugeFront(size int) *atollv1.JobSpec {
	s := frontJob("sde", 100)
	s.WarmStart = &atollv1.WarmStart{}
	for i := range size {
		x := []float64{1 + 4*float64(i)/float64(size), 1, 1}
		s.WarmStart.Points = append(s.WarmStart.Points, &atollv1.Point{X: x, Values: []float64{bowl(x), x[0]}})
	}
	return s
}

func TestALargeFrontIsThinnedInTheStatus(t *testing.T) {
	const size = 2500
	w, s := newWorld(t, 1), hugeFront(size)
	w.addWorker(1, taking(10*time.Millisecond))
	w.submit("job", s)
	w.runFor(45 * time.Millisecond) // just after a report, and before the front is described anew
	running := w.status("job")
	if running.GetEvaluations() != 4 {
		t.Errorf("the status counts %d evaluations", running.GetEvaluations())
	}
	for most, status := range map[int]*atollv1.Job{200: running, 2000: w.finish("job")} {
		points := status.GetFront()
		hasBest := slices.ContainsFunc(points, func(p *atollv1.Best) bool { return slices.Equal(p.GetX(), status.GetBest().GetX()) })
		if len(points) != most || status.GetFrontSize() < size || !hasBest || points[0].GetValue() != 0 || points[most-1].GetGoals()[1] < 4.998 {
			t.Errorf("got %d of %d points, from %v to %v", len(points), status.GetFrontSize(), points[0], points[len(points)-1])
		}
	}
}

// BenchmarkStatusOfAHugeFront asks for a report as often as a busy coordinator does.
func BenchmarkStatusOfAHugeFront(b *testing.B) {
	s, err := study.Open(&atollv1.Job{}, hugeFront(100_000), func(func(journal.Entry) error) error { return nil })
	if err != nil {
		b.Fatal(err)
	}
	in := study.Input{Report: true}
	for b.Loop() {
		in.Elapsed += 20 * time.Millisecond
		s.Step(in)
	}
	b.ReportMetric(float64(proto.Size(s.Step(in).Report.Status)), "bytes")
}
