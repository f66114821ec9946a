package optimizer

import "cmp"

// A search needs leastRounds windows of candidates to make use of its budget, and leastStallRounds
// before it can be said to have stalled.
const leastRounds, leastStallRounds = 15, 4

// Concurrency is the most candidates that can be out at once, over all islands. It is 0 if only
// the number of workers bounds that.
func (s *Search) Concurrency() int {
	total := 0
	for _, is := range s.islands {
		if is.budget.Window == 0 {
			return 0
		}
		total += is.window
	}
	return total
}

// SetConcurrency changes Config.Concurrency. Until a candidate has been asked for or a point added, that
// gives exactly the search which began so. Later the run depends on when it was called, and a narrower
// window takes hold as the candidates already made come back.
func (s *Search) SetConcurrency(n int) error {
	c := s.config
	c.Concurrency, c.Stop = n, s.stop
	if err := cmp.Or(c.validateConcurrency(), c.validateFootprint()); err != nil {
		return err
	}
	if s.asked == 0 && !s.added {
		s.begin(c)
		return nil
	}
	s.config = c
	s.sizeWindows()
	s.resume()
	return nil
}

// ConcurrencyFor returns the Concurrency that fills so many slots, as far as that leaves the search
// enough rounds before its stop rules. It is 0 if no island's algorithm has a use for one.
func (s *Search) ConcurrencyFor(slots int) int {
	c := s.config
	steady := countSteady(c.algorithms())
	if steady == 0 {
		return 0
	}
	most := int64(maxConcurrency)
	if s.stop.Evaluations > 0 {
		most = min(most, max(s.stop.Evaluations/leastRounds, leastWindow))
	}
	if s.stop.Stall > 0 {
		most = min(most, max(s.stop.Stall/leastStallRounds, leastWindow))
	}
	c.Concurrency = max(steady, min(slots, int(most)))
	for c.Concurrency > steady && c.validateFootprint() != nil {
		c.Concurrency = max(steady, c.Concurrency/2)
	}
	return c.Concurrency
}

// leastWindow is auto's own for the smallest budgets.
const leastWindow = 4
