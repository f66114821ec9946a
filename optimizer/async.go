package optimizer

import "math"

// The async schedule applies results as they arrive. Each island keeps one candidate staged, and
// proposes the next when that is taken.

// SetAsync makes a search that began ordered apply its results as they are told, from now on. Those that
// were waiting for their turn are applied at once. The run then depends on when it was called.
func (s *Search) SetAsync() {
	if s.async {
		return
	}
	s.async, s.config.Async, s.waiting = true, true, newTally()
	for s.queue.head < s.queue.tail {
		switch c := s.queue.pop(); {
		case c.told:
			s.late = append(s.late, c)
		case c.id <= s.asked:
			s.out[c.id] = c
		default:
			s.unasked = append(s.unasked, c)
		}
	}
	s.sizeWindows()
	s.resume()
}

// takeStaged hands out a candidate from the island that has had the fewest, or returns nil.
func (s *Search) takeStaged() *candidate {
	if len(s.unasked) > 0 {
		c := s.unasked[0]
		s.unasked, s.out[c.id] = s.unasked[1:], c
		return c
	}
	var next *island
	for _, is := range s.islands {
		if is.staged != nil && (next == nil || is.budget.Spent < next.budget.Spent) {
			next = is
		}
	}
	if next == nil {
		return nil
	}
	c := next.staged
	c.id, next.staged = s.asked+1, nil
	s.out[c.id] = c
	s.fill(next)
	return c
}

func (s *Search) arriveAsync(c *candidate) {
	delete(s.out, c.id)
	s.late = append(s.late, c)
	s.applyLate()
}

// applyLate applies results in the order of their arrival, until the search stops.
func (s *Search) applyLate() {
	done := 0
	for ; s.reason == "" && done < len(s.late); done++ {
		s.apply(s.late[done])
		s.migrate()
		s.conclude()
	}
	if done > 0 {
		s.late = append(s.late[:0], s.late[done:]...)
	}
}

// measureShares shares the budget out again if an island's part of the evaluations so far is more
// than a tenth off the estimate. Islands with barriers get fewer when workers are plentiful.
func (s *Search) measureShares() {
	var spent, weight float64
	for _, is := range s.islands {
		spent += float64(is.budget.Spent + 1)
		weight += is.weight
	}
	worst := 0.0
	for _, is := range s.islands {
		worst = max(worst, math.Abs(float64(is.budget.Spent+1)/spent/(is.weight/weight)-1))
	}
	if worst <= 0.1 {
		return
	}
	for _, is := range s.islands {
		is.weight = float64(is.budget.Spent + 1)
	}
	s.shareBudget()
}
