package optimizer

// The ordered schedule numbers candidates as they are proposed and applies results by number. An
// island proposes only when a result is applied, so the order of arrival can change nothing.
//
// The numbers fall into rounds: a round holds what was proposed while the one before it was being
// applied, which is a barrier's batch or a window from each island. Migration comes between rounds.

func (s *Search) arriveOrdered(c *candidate) {
	if s.reason != "" || c.id != s.queue.head+1 {
		s.waiting.add(c)
		return
	}
	s.applyNext()
	s.applyInOrder()
}

// applyInOrder applies the waiting results whose turn has come.
func (s *Search) applyInOrder() {
	for s.reason == "" && s.waiting.evaluations > 0 {
		c := s.queue.find(s.queue.head + 1)
		if !c.told {
			return
		}
		s.waiting.count(&c.result, -1)
		s.applyNext()
	}
}

func (s *Search) applyNext() {
	if s.roundEnd == s.queue.head {
		s.roundEnd = s.queue.tail
	}
	s.apply(s.queue.pop())
	if s.roundEnd == s.queue.head {
		s.migrate()
	}
	s.conclude()
}

// queue is a ring of the candidates with ids from head+1 to tail.
type queue struct {
	ring       []*candidate // its length is a power of two
	head, tail int64
}

func (q *queue) slot(id int64) **candidate { return &q.ring[id&int64(len(q.ring)-1)] }

// push gives c the next id.
func (q *queue) push(c *candidate) {
	if q.tail-q.head == int64(len(q.ring)) {
		old := q.ring
		q.ring = make([]*candidate, max(16, 2*len(old)))
		for _, kept := range old {
			*q.slot(kept.id) = kept
		}
	}
	q.tail++
	c.id = q.tail
	*q.slot(c.id) = c
}

func (q *queue) pop() *candidate {
	q.head++
	return *q.slot(q.head)
}

// find returns the candidate with the given id, or nil.
func (q *queue) find(id int64) *candidate {
	if id <= q.head || id > q.tail {
		return nil
	}
	return *q.slot(id)
}
