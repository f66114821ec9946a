package optimizer

import (
	"math/rand/v2"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// An island runs one method, within its window and its limit on generations.
type island struct {
	index     int
	algorithm Algorithm
	method    method.Method
	space     *method.Space
	width     int // of a result
	rand      *rand.Rand
	budget    method.Budget

	window     int     // the most candidates out at once
	weight     float64 // its part in the budget: the usual number out at once
	out        int     // proposed, and not yet told to the method
	generation int64   // as of the last result
	spare      []*candidate

	staged   *candidate // under the async schedule, the next one to hand out
	patience int        // how many more cached points it may propose before a new one
	migrated int64      // the generation at which it last sent emigrants
}

// A candidate is a proposed point on its way to a result. Its storage is reused.
type candidate struct {
	island *island
	tag    int
	id     int64
	x      []float64
	values []float64
	result problem.Outcome
	told   bool

	survey *survey // that it belongs to, if the method did not propose it

	key   cacheKey
	twins []*candidate // later proposals of the same point, waiting for this result
}

// propose returns the method's next candidate, or nil if there can be none for now.
func (is *island) propose() *candidate {
	if is.out >= is.window || is.finished() {
		return nil
	}
	c := is.take()
	var ok bool
	if c.tag, ok = is.method.Propose(c.x); !ok {
		is.out--
		is.recycle(c)
		return nil
	}
	if is.space.Clip(c.x); len(is.space.Rules) > 0 {
		is.space.Repair(c.x, is.rand)
	}
	return c
}

// take returns a blank candidate, and counts it as out.
func (is *island) take() *candidate {
	is.out++
	if len(is.spare) == 0 {
		n := is.space.Dimension()
		numbers := make([]float64, n+is.width)
		return &candidate{island: is, x: numbers[:n:n], values: numbers[n:]}
	}
	c := is.spare[len(is.spare)-1]
	is.spare = is.spare[:len(is.spare)-1]
	c.told, c.survey = false, nil
	return c
}

// finished reports whether the island has made all the generations that it may.
func (is *island) finished() bool {
	return is.budget.Generations > 0 && is.generation >= is.budget.Generations
}

// learn tells the method the result of c.
func (is *island) learn(c *candidate, result *problem.Outcome) {
	is.method.Tell(c.tag, c.x, *result)
	is.generation = is.method.Generation()
	is.out--
}

// recycle takes back a candidate that nothing refers to any more.
func (is *island) recycle(c *candidate) { is.spare = append(is.spare, c) }
