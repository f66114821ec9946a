package optimizer_test

import (
	"math"
	"slices"
	"testing"

	"github.com/atoll-opt/atoll/optimizer"
)

func TestTellRefusesWhatWasNotAskedFor(t *testing.T) {
	for _, async := range []bool{false, true} {
		c := job("sde", 0, box(2, -5, 5)...)
		c.Async = async
		d := begin(t, c, bowl)
		d.ask(4)
		d.tell(2)
		d.tell(0)
		for _, id := range []int64{-1, 0, 1, 3, 5, math.MaxInt64} {
			if d.Tell(id, []float64{0}) == nil {
				t.Errorf("a result for %d was accepted", id)
			}
		}
		if d.Tell(2, []float64{0, 0}) == nil {
			t.Error("a result with a constraint too many was accepted")
		}
		d.tellAll()
		requireEqual(t, "evaluations", d.Result().Evaluations, 4)
	}
}

func TestResultCoversWhatWaitsForItsTurn(t *testing.T) {
	d := begin(t, job("ide", 0, box(2, -5, 5)...), nil)
	d.ask(10)
	requireEqual(t, "Tell", d.Tell(5, []float64{2}), nil)
	requireEqual(t, "Tell", d.Tell(3, []float64{2}), nil)
	requireEqual(t, "Tell", d.Tell(4, nil), nil)
	requireEqual(t, "result", d.Result(), optimizer.Result{
		X: d.points[2], Value: 2, Feasible: true, Evaluations: 3, Failed: 1, LastImprovement: 3,
	})
}

func TestTheWindowSlides(t *testing.T) {
	c := job("auto", 1000, box(2, -5, 5)...)
	c.Concurrency, c.Islands.Count = 7, 2
	d := begin(t, c, bowl)
	requireEqual(t, "Concurrency", d.Concurrency(), 7)
	requireEqual(t, "the first window", d.ask(100), 7)
	d.tell(1)
	requireEqual(t, "candidates while the oldest is out", d.ask(100), 0)
	d.tell(0)
	requireEqual(t, "candidates once it is in", d.ask(100), 2)
}

func TestAsyncNeverWaitsForASlowCandidate(t *testing.T) {
	c := job("auto", 1000, box(2, -5, 5)...)
	c.Async = true
	d := begin(t, c, bowl)
	requireEqual(t, "Concurrency", d.Concurrency(), 0)
	requireEqual(t, "the first batch", d.ask(300), 300)
	for range 700 {
		d.tell(1)
		requireEqual(t, "candidates for a free slot", d.ask(1), 1)
	}

	c.Concurrency = 5
	d = begin(t, c, bowl)
	requireEqual(t, "the first batch with a concurrency", d.ask(300), 5)
	d.tell(3)
	requireEqual(t, "the next", d.ask(300), 1)
}

func TestAsyncKeepsBarriersWithinAnIsland(t *testing.T) {
	c := job("ide", 1000, box(2, -5, 5)...)
	c.Async, c.Islands.Count = true, 2
	d := begin(t, c, bowl)
	requireEqual(t, "the first populations", d.ask(100), 20)
	for len(d.out) > 1 { // all but candidate 1, which holds up island 0
		d.tell(1)
		d.ask(100)
	}
	if len(d.points) != 1000 || slices.Contains(d.islands[20:], 0) {
		t.Errorf("want island 1 to spend the budget alone, got %v", d.islands)
	}
}

func TestAsyncSharesFewWorkersEqually(t *testing.T) {
	c := job("", 900, box(2, -5, 5)...)
	c.Async, c.Islands.Algorithms = true, []optimizer.Algorithm{{Name: "sde"}, {}, {Name: "ide"}}
	d := begin(t, c, bowl)
	d.finish()
	counts := make([]int, 3)
	for _, island := range d.islands {
		counts[island]++
	}
	requireEqual(t, "evaluations by island", counts, []int{300, 300, 300})
}

func TestThePaperAllocatesNothingOnceUnderWay(t *testing.T) {
	for _, algorithm := range []string{"ide", "sde"} {
		d, values := begin(t, job(algorithm, 0, box(30, -5, 5)...), nil), []float64{0}
		evaluate := func() {
			for range 1000 {
				values[0]--
				if err := d.Tell(d.Ask(1).First, values); err != nil {
					t.Fatal(err)
				}
			}
		}
		requireEqual(t, "allocations", testing.AllocsPerRun(5, evaluate), 0)
	}
}
