package optimizer

import "math/rand/v2"

// A method is the algorithm of one island. It works in search coordinates (see space) and
// always minimizes. Its behaviour must follow from its environment and the sequence of calls
// alone. Calls on one method never overlap, but those on different islands' methods may.
//
// Slices passed to a method are only lent for the call, and so are those that it returns.
type method interface {
	// propose writes the next candidate into x, which the island then clips to the box. It
	// returns a tag of its own choosing, which comes back with the result. If the method must
	// first hear of a candidate that is out, it returns false and changes nothing.
	// It never returns false while nothing is out, even when its budget is spent.
	propose(x []float64) (tag int, ok bool)

	// tell gives the result of a candidate, once, with its x as clipped. Results
	// come in any order. One from the cache may come straight after its proposal.
	tell(tag int, x []float64, result outcome)

	// generation counts the generations completed after the first population, restarts
	// included. It is called for each candidate, so it must be cheap.
	generation() int64

	// members lists the evaluated members, in any order, for emigrants to be chosen from.
	members() []member

	// immigrate lets a copy of m replace the worst member if m is better and is not there
	// already, and reports whether it did. Candidates may be out at the time.
	immigrate(m member) bool

	// budgetChanged says that the limits in the environment's budget have changed.
	budgetChanged()
}

// environment is what a method is built from.
type environment struct {
	// algorithm holds the user's parameters. For auto, Population is 0 unless the user set it.
	algorithm Algorithm
	// space is shared between the islands. Only single is given one without axes.
	space *space
	// limits holds the bounds of each constraint, in the order of outcome.constraints.
	limits []limit
	// rng is the island's own generator.
	rng *rand.Rand
	// budget is kept up to date by the island. A method only reads it.
	budget *budget
	// window is the most candidates that will be out at once; when results come in order,
	// one is proposed for each result. It is 0 if that depends on the workers alone.
	window int
	// starts are points to evaluate: the user's start, then the warm start's points without
	// values. The method proposes all of them first, in order and unchanged.
	starts [][]float64
	// known are the warm start's evaluated points, best first. They cost no budget, and there
	// may be thousands. The method may keep them and starts.
	known []member
}

// budget is an island's share of the stop rules. A limit of 0 means none.
type budget struct {
	// evaluations is an estimate where there are several islands, so spent may pass it.
	// It may also be passed by a window of candidates that are never evaluated.
	evaluations int64
	generations int64
	// spent counts the island's candidates, those still out included, but not cache hits.
	spent int64
}

// A member is an evaluated point in search coordinates.
type member struct {
	x []float64
	outcome
}

// set makes m a copy of the given point, in the storage that m already has.
func (m *member) set(x []float64, result outcome) {
	m.x = append(m.x[:0], x...)
	result.constraints = append(m.constraints[:0], result.constraints...)
	m.outcome = result
}

// newMethod builds the method that env.algorithm names.
func newMethod(env environment) method {
	switch {
	case env.space.dimension() == 0:
		return &single{}
	case env.algorithm.Name == ideName:
		return newIDE(env)
	case env.algorithm.Name == sdeName:
		return newSDE(env)
	}
	return newAuto(env)
}

// single is the method for a space in which every variable is fixed. It proposes the one point
// and then, unlike any other method, nothing more.
type single struct{ proposed bool }

func (s *single) propose([]float64) (tag int, ok bool) {
	ok, s.proposed = !s.proposed, true
	return 0, ok
}

func (*single) tell(int, []float64, outcome) {}
func (*single) generation() int64            { return 0 }
func (*single) members() []member            { return nil }
func (*single) immigrate(member) bool        { return false }
func (*single) budgetChanged()               {}
