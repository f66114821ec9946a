package main

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/atoll-opt/atoll/optimizer"
)

// A cluster is a simulated set of slots, whose run times are log-normal.
type cluster struct {
	slots int
	sigma float64
}

// steady returns results in batches and in order. Under the ordered schedule every cluster gives
// the same run, and this one takes the fewest round trips to the objective.
var steady = cluster{slots: 64}

type evaluation struct {
	id     int64
	values []float64
	end    float64
}

// run searches to the end, and returns the result and the share of the time that slots were busy.
func (c cluster) run(config optimizer.Config, evaluate func(optimizer.Batch) ([][]float64, error)) (optimizer.Result, float64, error) {
	search, err := optimizer.New(config)
	if err != nil {
		return optimizer.Result{}, 0, err
	}
	rng := rand.New(rand.NewPCG(config.Seed, 0))
	var running []evaluation
	var now, busy float64
	for search.Stopped() == "" {
		batch := search.Ask(c.slots - len(running))
		results, err := evaluate(batch)
		if err != nil {
			return optimizer.Result{}, 0, err
		}
		for i, values := range results {
			running = append(running, evaluation{batch.First + int64(i), values, now + math.Exp(c.sigma*rng.NormFloat64())})
		}
		slices.SortStableFunc(running, func(a, b evaluation) int { return cmp.Compare(a.end, b.end) })
		busy += float64(len(running)) * (running[0].end - now)
		for now = running[0].end; len(running) > 0 && running[0].end == now; running = running[1:] {
			if err := search.Tell(running[0].id, running[0].values); err != nil {
				return optimizer.Result{}, 0, err
			}
		}
	}
	return search.Result(), busy / (now * float64(c.slots)), nil
}

// ownErrors runs one of Atoll's searches on a suite, and returns the best errors.
func (b bench) ownErrors(s suite, settings optimizer.Config, on cluster) ([][]float64, error) {
	return b.eachSeed(s.numbers(), func(number int, seed uint64) (float64, error) {
		return b.withProblem(s, number, func(p *problem) (float64, error) {
			config := p.configure(settings)
			// Half of solved, as the sum is rounded.
			config.Seed, config.Stop.Target = seed, new(p.Minimum+solved/2)
			result, _, err := on.run(config, p.evaluate)
			return result.Value - p.Minimum, err
		})
	})
}
