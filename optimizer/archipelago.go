package optimizer

import (
	"math"
	"math/rand/v2"
)

// foundIslands builds the islands, and deals the warm start out among them.
func (s *Search) foundIslands(c Config, warm warmStart) {
	algorithms := c.algorithms()
	if s.space.dimension() == 0 {
		algorithms = algorithms[:1]
	}
	for i, window := range c.windows(algorithms, s.space.dimension()) {
		is := &island{index: i, space: s.space, width: s.goal.width(), window: window, pace: float64(window)}
		is.source.Seed(streamSeed(c.Seed, uint64(i)+1))
		is.patience = is.fullPatience()
		if c.Async {
			is.pace = 1
		} else if algorithms[i].Name == ideName {
			is.pace = (ideMutants + ideChildren) / 2.0
		}
		s.islands = append(s.islands, is)
	}
	s.shareBudget()
	for i, is := range s.islands {
		env := environment{
			algorithm: algorithms[i], space: s.space, limits: s.goal.limits,
			rng: rand.New(&is.source), budget: &is.budget, window: is.window,
			starts: deal(warm.starts, i, len(s.islands)),
			known:  deal(warm.known, i, len(s.islands)),
		}
		if c.unbounded(algorithms[i]) {
			env.window, s.unbounded = 0, true
		}
		is.method = newMethod(env)
	}
}

// windows returns the most candidates that each island may have out at once.
func (c Config) windows(algorithms []Algorithm, dimension int) []int {
	windows := make([]int, len(algorithms))
	autos, rank := countAutos(algorithms), 0
	for i, a := range algorithms {
		switch {
		case dimension == 0:
			windows[i] = 1
		case a.Name != autoName:
			windows[i] = a.Population
		case c.unbounded(a): // but for memory
			windows[i] = max(1, int(maxNumbers/c.candidateFootprint())/autos)
		case c.Concurrency > 0:
			windows[i] = (c.Concurrency + autos - 1 - rank) / autos
			rank++
		default:
			share := math.Ceil(float64(c.Stop.Evaluations) / float64(len(algorithms)))
			windows[i] = autoConcurrency(dimension, int64(min(share, largestShare)))
		}
	}
	return windows
}

// unbounded reports whether an island that runs a has a candidate for every worker that asks.
func (c Config) unbounded(a Algorithm) bool {
	return a.Name == autoName && c.Async && c.Concurrency == 0
}

func countAutos(algorithms []Algorithm) (n int) {
	for _, a := range algorithms {
		if a.Name == autoName {
			n++
		}
	}
	return n
}

// largestShare keeps a budget that is as good as endless clear of overflow.
const largestShare = 1 << 53

// shareBudget tells each island how much of the budget it can expect, at its pace.
func (s *Search) shareBudget() {
	total := 0.0
	for _, is := range s.islands {
		total += is.pace
	}
	for _, is := range s.islands {
		share := math.Ceil(float64(s.stop.Evaluations) * is.pace / total)
		before := is.budget
		is.budget.evaluations = int64(min(share, largestShare))
		is.budget.generations = s.stop.Generations
		if is.method != nil && is.budget != before {
			is.method.budgetChanged()
		}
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
