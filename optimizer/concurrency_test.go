package optimizer_test

import (
	"testing"

	"github.com/atoll-opt/atoll/optimizer"
)

func (d *driver) setConcurrency(n int) {
	if err := d.SetConcurrency(n); err != nil {
		d.t.Fatalf("SetConcurrency: %v", err)
	}
}

func TestAConcurrencySetAtTheStartIsTheConfigs(t *testing.T) {
	c := job("auto", 150, box(3, -5, 5)...)
	late := begin(t, c, bowl)
	late.setConcurrency(11)
	c.Concurrency = 11
	early := begin(t, c, bowl)
	requireEqual(t, "result", late.finish(), early.finish())
	requireEqual(t, "candidates", late.points, early.points)
}

func TestTheWindowWidensAtOnceAndNarrowsAsResultsCome(t *testing.T) {
	c := job("auto", 500, box(3, -5, 5)...)
	c.Concurrency, c.Islands.Count = 4, 2
	d := begin(t, c, bowl)
	requireEqual(t, "the first window", d.ask(99), 4)
	d.setConcurrency(21)
	requireEqual(t, "more candidates", d.ask(99), 17)
	d.setConcurrency(2)
	requireEqual(t, "candidates while too many are out", d.ask(99), 0)
	d.tellAll()
	requireEqual(t, "the last window", d.ask(99), 2)
	if d.SetConcurrency(1) == nil || d.Concurrency() != 2 {
		t.Errorf("two islands were given a window of %d", d.Concurrency())
	}
}

func TestConcurrencyForLeavesEnoughRounds(t *testing.T) {
	for _, c := range []struct {
		algorithm   string
		stop        optimizer.Stop
		slots, want int
	}{
		{"auto", optimizer.Stop{Evaluations: 5000}, 256, 256},
		{"auto", optimizer.Stop{Evaluations: 1500}, 256, 100},
		{"auto", optimizer.Stop{Evaluations: 20}, 256, 4},
		{"auto", optimizer.Stop{Evaluations: 5000, Stall: 200}, 256, 50},
		{"auto", optimizer.Stop{}, 1000, 1000},
		{"sde", optimizer.Stop{Evaluations: 5000}, 256, 0},
	} {
		config := job(c.algorithm, 0, box(3, -5, 5)...)
		config.Stop = c.stop
		if got := begin(t, config, bowl).ConcurrencyFor(c.slots); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}
