package optimizer_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/atoll-opt/atoll/optimizer"
)

func TestASearchThatLeavesItsOrderWaitsForNoSlowRun(t *testing.T) {
	const budget = 300
	for seed := range uint64(10) {
		random := rand.New(rand.NewPCG(seed, 0))
		s, err := optimizer.New(optimizer.Config{
			Variables: []optimizer.Variable{{Min: -1, Max: 2}, {Min: -1, Max: 2}}, Seed: seed, Cache: true, Concurrency: 12,
			Islands: optimizer.Islands{Count: 1 + int(seed%3)}, Stop: optimizer.Stop{Evaluations: budget},
		})
		if err != nil {
			t.Fatal(err)
		}
		var ids []int64
		values := map[int64]float64{}
		for told := 0; s.Stopped() == ""; told++ {
			if told == 5 {
				s.SetAsync()
			}
			for b, i := s.Ask(2), 0; i < b.Len(); i++ {
				id, x := b.At(i)
				ids, values[id] = append(ids, id), x[0]*x[0]+x[1]*x[1]
			}
			at := min(1+random.IntN(len(ids)), len(ids)-1) // the first is held back for as long as there is another
			if ids[at] == 1 && told != budget-1 {
				t.Fatalf("seed %d: after %d results it waits for the first", seed, told)
			}
			if err := s.Tell(ids[at], []float64{values[ids[at]]}); err != nil {
				t.Fatal(err)
			}
			ids = slices.Delete(ids, at, at+1)
		}
		if r := s.Result(); r.Evaluations != budget || len(values) != budget || r.Value > 1e-3 {
			t.Errorf("seed %d: %d points gave %+v", seed, len(values), r)
		}
	}
}
