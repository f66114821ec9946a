package optimizer

import (
	"context"
	"math"
)

// With a quick objective most of the time goes to the algorithm, which one Search runs on one core.
// But within a round of the ordered schedule (see ordered.go) the islands are independent, unless
// they share a cache. So Minimize can run whole islands side by side, a few rounds at a time, and
// count their results afterwards. The run is the same as through Ask and Tell.

// suitsLockstep reports whether the islands are independent, and can share the goroutines evenly.
func suitsLockstep(c Config, islands, parallel int) bool {
	return !c.Async && !c.Cache && len(c.Islands.Algorithms) <= 1 && (islands%parallel == 0 || islands > 4*parallel)
}

// longestStride is the most rounds that lanes run before they meet.
const longestStride = 32

// A lane is one island's part in the rounds.
type lane struct {
	_           [cacheLine]byte
	island      *island
	round, next []*candidate
	quota       int      // how much of a round the budget allows
	rounds      [][]step // those of this stride
	proposed    [longestStride]int
	best        outcome
	generation  int64 // as of the last step that was counted
	vector      []float64
	_           [cacheLine]byte
}

// A step sums up some results in a row, as each one is slow to read from another core. Only where
// a rule may stop the search is every result a step of its own.
type step struct {
	evaluations, failed int64
	generation          int64
	record              *candidate // a copy of the last, if it is the lane's best so far
}

func (s *Search) runLockstep(ctx context.Context, objective Objective) {
	lanes := make([]lane, len(s.islands))
	for i, is := range s.islands {
		lanes[i] = lane{
			island: is, best: failure(), rounds: make([][]step, longestStride),
			vector: make([]float64, len(s.vector), len(s.vector)+cacheLine/8),
		}
	}
	for s.queue.head < s.queue.tail {
		c := s.queue.pop()
		lanes[c.island.index].next = append(lanes[c.island.index].next, c)
	}
	goal, stride := s.goal, 0
	crew := newCrew(objective.Parallel, len(lanes), func(i int) {
		for round := range stride {
			lanes[i].run(ctx, &objective, &goal, round, stride == 1)
		}
	})
	defer crew.dismiss()

	for s.reason == "" && ctx.Err() == nil {
		stride = s.stride()
		left := s.affordable(math.MaxInt)
		for i := range lanes {
			if lanes[i].quota = left; stride == 1 {
				left -= min(left, len(lanes[i].next))
			}
		}
		crew.runRound()
		for round := range stride {
			for i := range lanes {
				s.countSteps(&lanes[i], round)
			}
		}
		s.migrate()
	}
	for i := range lanes {
		lanes[i].island.generation = lanes[i].generation
	}
}

// stride is how many rounds are sure to pass before a migration or a stop. It can be told for ide
// and sde, whose rounds are at most a window long, and end at most one generation.
func (s *Search) stride() int {
	if s.stop.Target != nil || s.stop.Stall > 0 || s.applied.best.failed {
		return 1
	}
	rounds := int64(min(longestStride, s.affordable(math.MaxInt)/max(1, s.Concurrency())))
	for _, is := range s.islands {
		if _, isAuto := is.method.(*auto); isAuto {
			return 1
		}
		rounds = min(rounds, s.migration.every-(is.generation-is.migrated))
		if s.stop.Generations > 0 {
			rounds = min(rounds, s.stop.Generations-is.generation)
		}
	}
	return int(max(1, rounds))
}

// run evaluates the lane's part of a round, and proposes its part of the next.
func (l *lane) run(ctx context.Context, objective *Objective, goal *goal, round int, mayStop bool) {
	is, steps := l.island, l.rounds[round][:0]
	is.spare = append(is.spare, l.round...)
	l.round, l.next = l.next, l.round[:0]
	var sum step
	for _, c := range l.round[:min(l.quota, len(l.round))] {
		if ctx.Err() != nil {
			break
		}
		is.space.decode(l.vector, c.x)
		objective.evaluate(l.vector, c.values)
		goal.judge(&c.result, c.values)
		is.learn(c, &c.result)
		if sum.evaluations++; c.result.failed {
			sum.failed++
		}
		if sum.record = l.recordIfBest(c); sum.record != nil || mayStop {
			sum.generation = is.generation
			steps, sum = append(steps, sum), step{}
		}
		for proposal := is.propose(); proposal != nil; proposal = is.propose() {
			is.budget.spent++
			l.next = append(l.next, proposal)
		}
	}
	sum.generation = is.generation
	l.rounds[round], l.proposed[round] = append(steps, sum), len(l.next)
}

func (l *lane) recordIfBest(c *candidate) *candidate {
	if !c.result.better(&l.best) {
		return nil
	}
	var m member
	m.set(c.x, c.result)
	l.best = m.outcome
	return &candidate{island: c.island, x: m.x, result: m.outcome}
}

// countSteps counts a lane's results of one round, as far as the stop rules let it.
func (s *Search) countSteps(l *lane, round int) {
	s.active += l.proposed[round]
	for _, st := range l.rounds[round] {
		if s.reason != "" {
			return
		}
		s.asked += st.evaluations
		s.active -= int(st.evaluations)
		s.applied.evaluations += st.evaluations
		s.applied.failed += st.failed
		if st.record != nil && s.applied.improvedBy(s.asked, &st.record.result) {
			s.applied.keep(s.asked, st.record)
		}
		l.generation = st.generation
		s.reason = s.verdict()
	}
}
