package optimizer_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/atoll-opt/atoll/optimizer"
)

func TestTheBudgetHoldsInMidBatch(t *testing.T) {
	forEachAlgorithm(t, func(t *testing.T, algorithm string) {
		for _, async := range []bool{false, true} {
			c := job(algorithm, 112, box(2, -5, 5)...)
			c.Async = async
			d := begin(t, c, bowl)
			for d.ask(math.MaxInt) > 0 {
				d.tellAll()
			}
			requireEqual(t, "candidates", len(d.points), 112)
			requireEqual(t, "reason", d.Stopped(), optimizer.StopEvaluations)
		}
	})
}

func TestTheTargetStopsAtTheFirstFeasiblePointThatReachesIt(t *testing.T) {
	c := job("sde", 0, box(1, -5, 5)...)
	c.Maximize, c.Stop.Target = true, new(10.0)
	c.Constraints = []optimizer.Constraint{{Max: new(0.0)}}
	d := begin(t, c, nil)
	d.ask(100)
	for i, values := range [][]float64{{9, 0}, {50, 1}, {10, -1}, {99, 0}} {
		requireEqual(t, "Tell", d.Tell(int64(i+1), values), nil)
	}
	requireEqual(t, "result", d.Result(), optimizer.Result{
		X: d.points[2], Value: 10, Constraints: []float64{-1}, Feasible: true,
		Evaluations: 3, LastImprovement: 3, StopReason: optimizer.StopTarget,
	})
	d.setStop(optimizer.Stop{})
	r := d.Result()
	requireEqual(t, "after the rule is lifted", []float64{r.Value, float64(r.Evaluations)}, []float64{99, 4})
}

func TestStallCountsFromTheLastImprovement(t *testing.T) {
	forEachAlgorithm(t, func(t *testing.T, algorithm string) {
		c := job(algorithm, 0, box(2, -5, 5)...)
		c.Stop.Stall = 30
		r := begin(t, c, func(x []float64) []float64 { return []float64{math.Floor(bowl(x)[0])} }).finish()
		requireEqual(t, "reason", r.StopReason, optimizer.StopStall)
		requireEqual(t, "evaluations", r.Evaluations, r.LastImprovement+30)
	})
}

func TestEveryIslandMakesItsGenerations(t *testing.T) {
	c := job("", 0, box(2, -5, 5)...)
	c.Stop.Generations = 7
	c.Islands.Algorithms = []optimizer.Algorithm{{Name: "ide"}, {Name: "sde"}}
	r := begin(t, c, bowl).finish()
	requireEqual(t, "cost", []int64{r.Generations, r.Evaluations}, []int64{7, 10 + 7*9 + 8*100})
}

func TestASearchThatOnlyFailsGivesUp(t *testing.T) {
	forEachAlgorithm(t, func(t *testing.T, algorithm string) {
		d := begin(t, job(algorithm, 500, box(2, -5, 5)...), func([]float64) []float64 { return nil })
		r := d.finish()
		requireEqual(t, "counts", []int64{r.Evaluations, r.Failed}, []int64{50, 50})
		requireEqual(t, "reason", r.StopReason, optimizer.StopFailures)
		requireEqual(t, "best point", r.X, nil)

		d.f = bowl // the simulator is mended
		d.setStop(optimizer.Stop{Evaluations: 500})
		requireEqual(t, "reason after SetStop", d.finish().StopReason, optimizer.StopEvaluations)
	})
}

func TestRaisingTheBudgetContinuesTheSameRun(t *testing.T) {
	for _, algorithm := range []string{"ide", "sde"} {
		c := job(algorithm, 1500, box(2, -5, 5)...)
		c.Cache, c.Islands = true, optimizer.Islands{Count: 3, Every: 1}
		whole, pieces := begin(t, c, bowl), begin(t, c, bowl)
		for budget := int64(7); budget < 1500; budget += 53 {
			pieces.setStop(optimizer.Stop{Evaluations: budget})
			requireEqual(t, "evaluations", pieces.finish().Evaluations, budget)
		}
		pieces.setStop(c.Stop)
		requireEqual(t, "result", pieces.finish(), whole.finish())
		requireEqual(t, "candidates", pieces.points, whole.points)
	}
}

func TestAutoProfitsFromARaisedBudget(t *testing.T) {
	ridge := func(x []float64) []float64 { return []float64{math.Sqrt(bowl(x)[0]) + math.Abs(x[0]-x[1])} }
	d := begin(t, job("auto", 60, box(5, -5, 5)...), ridge)
	before := d.finish().Value
	d.setStop(optimizer.Stop{Evaluations: 3000})
	if after := d.finish().Value; after > before/100 {
		t.Errorf("the best went only from %v to %v", before, after)
	}
}

func TestResultsToldAfterAStopAreKept(t *testing.T) {
	for _, async := range []bool{false, true} {
		c := job("sde", 0, box(2, -5, 5)...)
		c.Async, c.Stop.Stall = async, 10
		d := begin(t, c, flat)
		d.ask(100)
		d.tellAll()
		requireEqual(t, "evaluations at the stop", d.Result().Evaluations, 11)
		d.setStop(optimizer.Stop{Evaluations: 101})
		requireEqual(t, "evaluations once it goes on", d.Result().Evaluations, 100)
		requireEqual(t, "candidates left", d.ask(100), 1)
	}
}

func TestMemoryIsFlat(t *testing.T) {
	heap := func() uint64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return stats.HeapAlloc
	}
	forEachAlgorithm(t, func(t *testing.T, algorithm string) {
		c := job(algorithm, 0, box(2, -5, 5)...)
		c.Async = true
		d, noise := begin(t, c, nil), rand.New(rand.NewPCG(1, 1))
		evaluate := func(n int) uint64 {
			for range n {
				requireEqual(t, "Tell", d.Tell(d.Ask(1).First, []float64{noise.Float64()}), nil)
			}
			defer runtime.KeepAlive(d)
			return heap()
		}
		if before, after := evaluate(10_000), evaluate(60_000); after > before+400_000 {
			t.Errorf("the heap grew from %d to %d bytes", before, after)
		}
	})
}

func TestTheFailureLimitIsASetting(t *testing.T) {
	c := job("auto", 500, box(2, -5, 5)...)
	c.Stop.Failures = 7
	d := begin(t, c, func([]float64) []float64 { return nil })
	requireEqual(t, "failures", d.finish().Failed, 7)
	d.setStop(c.Stop)
	requireEqual(t, "failures after another try", d.finish().Failed, 14)
	c.Stop.Failures = 100
	d = begin(t, c, d.f)
	requireEqual(t, "failures with a higher limit", d.finish().Failed, 100)
}

func TestASearchContinuesAnothersStall(t *testing.T) {
	c := job("sde", 500, box(2, -5, 5)...)
	c.Stop.Stall, c.Stalled, c.WarmStart = 30, 18, []optimizer.Point{{X: []float64{0, 0}, Values: []float64{7}}}
	requireEqual(t, "evaluations", begin(t, c, flat).finish().Evaluations, 12)
}

func TestAnAddedPointCompetes(t *testing.T) {
	forEachAlgorithm(t, func(t *testing.T, algorithm string) {
		c := job(algorithm, 500, box(2, -5, 5)...)
		c.Stop.Target = new(0.0)
		d := begin(t, c, bowl)
		d.ask(3)
		d.tellAll()
		if d.Add(optimizer.Point{X: []float64{1, 6}, Values: []float64{0}}) == nil || d.Add(optimizer.Point{X: []float64{1, 1}}) == nil {
			t.Error("a point outside the box, or without values, was taken")
		}
		requireEqual(t, "error", d.Add(optimizer.Point{X: []float64{1, 1}, Values: []float64{0}}), nil)
		requireEqual(t, "result", d.Result(), optimizer.Result{X: []float64{1, 1}, Feasible: true, Evaluations: 3, StopReason: optimizer.StopTarget})
	})
}
