package optimizer

import (
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/problem/front"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// Confirmation is an evaluation that repeated a point to check its result.
type Confirmation struct {
	Outcome    ConfirmationOutcome
	Evaluation int64
	// Before and After hold the goals and then the constraints. After is nil if the evaluation failed.
	Before, After []float64
}

// ConfirmationOutcome says how the two results compare.
type ConfirmationOutcome string

// The outcomes of a [Confirmation].
const (
	// ConfirmationSame means that every goal and constraint agrees to nine digits.
	ConfirmationSame      ConfirmationOutcome = "same"
	ConfirmationDifferent ConfirmationOutcome = "different"
	ConfirmationFailed    ConfirmationOutcome = "failed"
)

// leastConfirmedBudget is the one of which a confirmation takes a twentieth.
const leastConfirmedBudget = 20

// confirmer is the policy of Config.Confirm. It wraps another, and holds the methods back while the
// best point is due to be evaluated again. That happens once nothing else is out, so it is the very best.
// The methods that a Search calls on it directly do nothing if it is nil.
type confirmer struct {
	policy
	search *Search
	run    survey

	latest  *Confirmation
	checked []float64 // its vector

	suspicion *suspicion // nil unless the search holds values from a warm start that it does not trust
	stale     *Confirmation
}

func newConfirmer(s *Search) *confirmer {
	k := &confirmer{policy: s.policy, search: s}
	if slices.ContainsFunc(s.config.WarmStart, func(p Point) bool { return len(p.Values) > 0 && !p.Trusted }) {
		k.suspicion = &suspicion{own: newTally()}
	}
	return k
}

// affords reports whether the budget is at least so large.
func (k *confirmer) affords(least int64) bool {
	budget := k.search.stop.Evaluations
	return budget == 0 || budget >= least
}

// reserve is the number of evaluations that it keeps back.
func (k *confirmer) reserve() int64 {
	if k == nil || !k.affords(leastConfirmedBudget) || k.search.applied.best.Failed && k.search.active == 0 {
		return 0
	}
	return 1
}

func (k *confirmer) turn(is *island) proposer {
	s := k.search
	if k.run.underWay() || k.doubtIsDue() || s.left() <= 0 {
		return nil
	}
	next := k.policy.turn(is)
	ending := s.stalled() || s.stop.Target != nil && k.reached(s.target)
	if next == proposer(is) && ending && k.unconfirmed() {
		return nil
	}
	return next
}

// unconfirmed reports whether there is an answer that has yet to be evaluated again.
func (k *confirmer) unconfirmed() bool {
	return k.affords(leastConfirmedBudget) && !k.search.applied.best.Failed && !slices.Equal(k.answer().vector, k.checked)
}

// answer is the point that the Result would give.
func (k *confirmer) answer() found {
	s := k.search
	if points := s.front.Unsorted(); len(points) > 0 {
		return points[front.Balanced(points)].Item
	}
	if s.applied.bestID == 0 {
		return found{s.given, s.applied.best.Values, 0}
	}
	return found{s.applied.best.X, s.applied.best.Values, s.applied.bestID}
}

// postpones reports whether the search must go on, although a rule holds. An evaluation that was kept back
// is spent even if the answer has been confirmed, as another point could not be.
func (k *confirmer) postpones(reason StopReason) bool {
	switch {
	case k == nil || reason == StopEvaluations || reason == StopFailures:
		return false
	case k.run.underWay():
		return true
	case k.search.left() < 1-k.reserve():
		return false
	}
	return k.doubtIsDue() || k.unconfirmed() || reason == StopExhausted && k.search.left() == 0
}

// start proposes the evaluation. Nothing may be out.
func (k *confirmer) start() {
	s, point := k.search, k.answer()
	doubted := k.doubts(point)
	if k.doubtIsDue() {
		point, doubted = *k.suspicion.due, true
		k.suspicion.due = nil
	}
	k.latest, k.checked = nil, slices.Clone(point.vector)
	before := slices.Clone(point.values)
	k.run = survey{points: [][]float64{s.space.Encode(point.vector)}, repeats: true, done: func(v *survey) {
		again := method.Member{X: v.points[0], Outcome: v.results[0]}
		k.latest = confirmation(s.problem, v.first, before, &again.Outcome)
		if doubted {
			k.settleDoubt(before, &again)
		}
	}}
	s.launch(s.islands[0].draw(&k.run))
}

func confirmation(p *problem.Problem, id int64, before []float64, again *problem.Outcome) *Confirmation {
	ranked := p.Count(problem.Goal) + p.Count(problem.Constraint)
	c := &Confirmation{Outcome: ConfirmationFailed, Evaluation: id, Before: before[:ranked]}
	if again.Failed {
		return c
	}
	c.Outcome, c.After = ConfirmationDifferent, slices.Clone(again.Values[:ranked])
	if slices.EqualFunc(c.Before, c.After, problem.Agree) {
		c.Outcome = ConfirmationSame
	}
	return c
}

// mend takes a result from elsewhere in the place of a confirmation that failed at the same point.
func (k *confirmer) mend(vector []float64, result *problem.Outcome) {
	if k != nil && k.latest != nil && k.latest.Outcome == ConfirmationFailed && slices.Equal(vector, k.checked) {
		k.latest = confirmation(k.search.problem, k.latest.Evaluation, k.latest.Before, result)
	}
}

// annotate adds the confirmations to a result whose X is final.
func (k *confirmer) annotate(r *Result) {
	if k == nil {
		return
	}
	r.StaleWarmStart = k.stale.clone()
	if slices.Equal(r.X, k.checked) {
		r.Confirmation = k.latest.clone()
	}
}

func (c *Confirmation) clone() *Confirmation {
	if c == nil {
		return nil
	}
	return &Confirmation{c.Outcome, c.Evaluation, slices.Clone(c.Before), slices.Clone(c.After)}
}
