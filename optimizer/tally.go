package optimizer

import "slices"

// tally counts results and keeps the best, whose x is the user's vector.
type tally struct {
	evaluations, failed int64
	best                member
	bestID              int64
	improvedAt          int64 // the number of evaluations when the best was found
}

func newTally() tally { return tally{best: member{outcome: failure()}} }

// add counts the result of candidate id. It reads c only if that is the new best.
func (t *tally) add(id int64, result *outcome, c *candidate) {
	t.count(result, 1)
	if t.improvedBy(id, result) {
		t.keep(id, c)
	}
}

func (t *tally) count(result *outcome, n int64) {
	t.evaluations += n
	if result.failed {
		t.failed += n
	}
}

// improvedBy reports whether a result should replace the best. A tie goes to the lower id.
func (t *tally) improvedBy(id int64, result *outcome) bool {
	return result.better(&t.best.outcome) || id < t.bestID && !t.best.better(result)
}

func (t *tally) keep(id int64, c *candidate) {
	if c.result.better(&t.best.outcome) {
		t.improvedAt = t.evaluations
	}
	space := c.island.space
	t.best.set(space.fixed, c.result)
	space.decode(t.best.x, c.x)
	t.bestID = id
}

// Result returns the best point so far. While the search goes on, that covers every result told,
// also those that wait for their turn. Once it has stopped, it covers those applied until then:
// without Async, exactly the candidates 1 to Evaluations.
func (s *Search) Result() Result {
	r := Result{
		Evaluations: s.applied.evaluations,
		Failed:      s.applied.failed,
		Generations: s.islands[0].generation,
		CacheHits:   s.cacheHits,
		StopReason:  s.reason,
	}
	for _, is := range s.islands {
		r.Generations = min(r.Generations, is.generation)
	}
	leader := &s.applied
	if s.reason == "" {
		r.Evaluations += s.waiting.evaluations
		r.Failed += s.waiting.failed
		if !s.waiting.best.failed && leader.improvedBy(s.waiting.bestID, &s.waiting.best.outcome) {
			leader = &s.waiting
		}
	}
	if best := leader.best; !best.failed {
		r.X, r.Value = slices.Clone(best.x), s.goal.sign*best.value
		r.Constraints = append([]float64(nil), best.constraints...)
		r.Feasible, r.Violation = best.violation == 0, best.violation
		r.LastImprovement = leader.bestID
	}
	return r
}
