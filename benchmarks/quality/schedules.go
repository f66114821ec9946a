package main

import (
	"cmp"
	"fmt"

	"github.com/atoll-opt/atoll/optimizer"
)

// schedules measures what keeping many slots busy costs in score.
func (b bench) schedules() error {
	const slots = 32
	s := suite{"cec2014", 10}
	printHeader(fmt.Sprintf("Schedules on %d simulated slots: cec2014 at 10-D, 1000·D, %d seeds", slots, b.seeds),
		"schedule", "concurrency", "score", "busy, σ = 0.5", "busy, σ = 1")
	for _, config := range []optimizer.Config{{}, {Concurrency: 128}, {Async: true}} {
		config.Stop.Evaluations = int64(1000 * s.dimension)
		schedule, on := "ordered", steady
		if config.Async {
			schedule, on = "async", cluster{slots, 1}
		}
		errors, err := b.ownErrors(s, config, on)
		if err != nil {
			return err
		}
		concurrency := "default"
		if config.Concurrency > 0 {
			concurrency = fmt.Sprint(config.Concurrency)
		}
		half, errHalf := b.slotUse(s, config, cluster{slots, 0.5})
		whole, errWhole := b.slotUse(s, config, cluster{slots, 1})
		if err := cmp.Or(errHalf, errWhole); err != nil {
			return err
		}
		printRow(schedule, concurrency, fmt.Sprintf("%.3f", score(errors...)),
			fmt.Sprintf("%.1f%%", 100*half), fmt.Sprintf("%.1f%%", 100*whole))
	}
	return nil
}

// slotUse is the median share of a whole job's time that slots are busy, its last wait included.
func (b bench) slotUse(s suite, settings optimizer.Config, on cluster) (float64, error) {
	const rastrigin = 9
	shares, err := b.eachSeed([]int{rastrigin}, func(number int, seed uint64) (float64, error) {
		return b.withProblem(s, number, func(p *problem) (float64, error) {
			config := p.configure(settings)
			config.Seed = seed
			_, busy, err := on.run(config, p.evaluate)
			return busy, err
		})
	})
	return median(shares[0]), err
}
