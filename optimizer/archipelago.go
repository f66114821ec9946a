package optimizer

import (
	"math"
	"math/rand/v2"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// foundIslands builds the islands, and deals the warm start out among them.
func (s *Search) foundIslands(c Config, warm warmStart) {
	algorithms := c.algorithms()
	if s.space.Dimension() == 0 {
		algorithms = algorithms[:1]
	}
	for i, window := range c.windows(algorithms, s.space.Dimension()) {
		is := &island{index: i, space: s.space, width: s.problem.Width(), window: window, weight: float64(window)}
		is.rand = rand.New(rand.NewPCG(streamSeed(c.Seed, uint64(i)+1)))
		is.patience = is.fullPatience()
		if c.Async {
			is.weight = 1
		} else if batch := algorithms[i].traits().Batch; batch > 0 {
			is.weight = batch
		}
		s.islands = append(s.islands, is)
	}
	s.shareBudget()
	for i, is := range s.islands {
		env := method.Environment{
			Space: s.space, Problem: s.problem, Budget: &is.budget, Window: is.window, Elastic: c.Concurrency == 0 && !c.Async,
			Rand:   is.rand,
			Starts: deal(warm.starts, i, len(s.islands)),
			Known:  deal(warm.known, i, len(s.islands)),
		}
		if c.Noisy {
			env.Repeats = int(max(1, s.lastSize()))
		}
		if c.unbounded(algorithms[i]) {
			env.Window, s.unbounded = 0, true
		}
		is.method = algorithms[i].newMethod(env)
	}
}

// windows returns the most candidates that each island may have out at once.
func (c Config) windows(algorithms []Algorithm, dimension int) []int {
	windows := make([]int, len(algorithms))
	steady, rank := countSteady(algorithms), 0
	for i, a := range algorithms {
		switch {
		case dimension == 0:
			windows[i] = 1
		case !a.traits().Steady:
			windows[i] = a.Population
		case c.unbounded(a): // but for memory
			windows[i] = max(1, int(maxNumbers/c.candidateFootprint())/steady)
		case c.Concurrency > 0:
			windows[i] = (c.Concurrency + steady - 1 - rank) / steady
			rank++
		default:
			share := math.Ceil(float64(c.Stop.Evaluations) / float64(len(algorithms)))
			windows[i] = a.traits().Window(dimension, int64(min(share, largestShare)))
		}
	}
	return windows
}

// unbounded reports whether an island that runs a has a candidate for every worker that asks.
func (c Config) unbounded(a Algorithm) bool {
	return a.traits().Steady && c.Async && c.Concurrency == 0
}

func countSteady(algorithms []Algorithm) (n int) {
	for _, a := range algorithms {
		if a.traits().Steady {
			n++
		}
	}
	return n
}

// largestShare keeps a budget that is as good as endless clear of overflow.
const largestShare = 1 << 53

// shareBudget tells each island how much of the budget it can expect, by its weight.
func (s *Search) shareBudget() {
	total := 0.0
	for _, is := range s.islands {
		total += is.weight
	}
	for _, is := range s.islands {
		share := math.Ceil(float64(s.stop.Evaluations) * is.weight / total)
		is.budget.Evaluations = int64(min(share, largestShare))
		is.budget.Generations = s.stop.Generations
	}
}

// deal returns every nth item, from the given one on.
func deal[T any](items []T, first, n int) []T {
	var hand []T
	for i := first; i < len(items); i += n {
		hand = append(hand, items[i])
	}
	return hand
}

// streamSeed derives a generator's state from the user's seed, so that neighbouring seeds and
// streams are unrelated. Stream 0 is migration's, and the rest are the islands'.
func streamSeed(seed, stream uint64) (high, low uint64) {
	high = rand.NewPCG(seed, seed).Uint64()
	mixer := rand.NewPCG(high+stream, seed)
	return mixer.Uint64(), mixer.Uint64()
}
