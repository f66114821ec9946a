package optimizer

import (
	"context"
	"math"
	"slices"
)

// With a quick objective most of the time goes to the algorithm, which one Search runs on one core.
// But within a round of the ordered schedule (see ordered.go) the islands are independent, unless
// they share a cache. So Minimize can run whole islands side by side, a round at a time, and count
// their results afterwards. The run is the same as through Ask and Tell.

// suitsLockstep reports whether the islands are independent, and can share the goroutines evenly.
func suitsLockstep(c Config, islands, parallel int) bool {
	return !c.Async && !c.Cache && len(c.Islands.Algorithms) <= 1 && (islands%parallel == 0 || islands > 4*parallel)
}

// A lane is one island's part in the rounds.
type lane struct {
	_           [cacheLine]byte
	island      *island
	round, next []*candidate
	quota       int // how much of the round the budget allows
	steps       []step
	generation  int64 // as of the last step that was counted
	vector      []float64
	_           [cacheLine]byte
}

// A step repeats what there is to count of a result, as candidates are slow to read from another core.
type step struct {
	value, violation float64
	failed           bool
	generation       int64
}

func (s *Search) runLockstep(ctx context.Context, objective Objective) {
	lanes := make([]lane, len(s.islands))
	for i, is := range s.islands {
		lanes[i] = lane{island: is, vector: make([]float64, len(s.vector), len(s.vector)+cacheLine/8)}
	}
	for s.queue.head < s.queue.tail {
		c := s.queue.pop()
		lanes[c.island.index].next = append(lanes[c.island.index].next, c)
	}
	goal := s.goal
	crew := newCrew(objective.Parallel, len(lanes), func(i int) { lanes[i].run(ctx, &objective, &goal) })
	defer crew.dismiss()

	for s.reason == "" && ctx.Err() == nil {
		left := s.affordable(math.MaxInt)
		for i := range lanes {
			lanes[i].quota = min(left, len(lanes[i].next))
			left -= lanes[i].quota
		}
		crew.runRound()
		for i := range lanes {
			s.countSteps(&lanes[i])
		}
		s.migrate()
	}
	for i := range lanes {
		lanes[i].island.generation = lanes[i].generation
	}
}

// run evaluates the lane's part of a round, and proposes its part of the next.
func (l *lane) run(ctx context.Context, objective *Objective, goal *goal) {
	is := l.island
	is.spare = append(is.spare, l.round...)
	l.round, l.next, l.steps = l.next, l.round[:0], slices.Grow(l.steps[:0], l.quota)
	for _, c := range l.round[:l.quota] {
		if ctx.Err() != nil {
			return
		}
		is.space.decode(l.vector, c.x)
		objective.evaluate(l.vector, c.values)
		goal.judge(&c.result, c.values)
		is.learn(c, &c.result)
		l.steps = append(l.steps, step{c.result.value, c.result.violation, c.result.failed, is.generation})
		for proposal := is.propose(); proposal != nil; proposal = is.propose() {
			is.budget.spent++
			l.next = append(l.next, proposal)
		}
	}
}

// countSteps counts a lane's results, as far as the stop rules let it.
func (s *Search) countSteps(l *lane) {
	s.active += len(l.next)
	for i, st := range l.steps {
		if s.reason != "" {
			return
		}
		s.asked++
		s.active--
		s.applied.add(s.asked, &outcome{value: st.value, violation: st.violation, failed: st.failed}, l.round[i])
		l.generation = st.generation
		s.reason = s.verdict()
	}
}
