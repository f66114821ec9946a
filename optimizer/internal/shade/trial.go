package shade

import (
	"math"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// screenedTrial fills x with the one of several trials that the model likes best.
func (r *Run) screenedTrial(x []float64, parent *method.Member) setting {
	r.basis.refresh(r)
	chosen := r.trial(x, parent)
	tries := min(mostScreened, r.surrogate.AffordableGuesses())
	if tries < 2 || !r.plan.Greedy && r.surrogate.Skill() < screeningSkill {
		return chosen
	}
	best, other := r.surrogate.Guess(x), make([]float64, len(x))
	for range tries - 1 {
		s := r.trial(other, parent)
		if guess := r.surrogate.Guess(other); r.ahead(&guess, &best) {
			best, chosen = guess, s
			copy(x, other)
		}
	}
	return chosen
}

// trial fills x by current-to-pbest/1 mutation and binomial crossover:
// parent + F·(leader − parent) + F·(plus − minus), along some of the axes.
func (r *Run) trial(x []float64, parent *method.Member) setting {
	s := r.successes.draw(r.state.Rand, r.basis.directions != nil)
	leader, plus, minus := r.donors(parent)
	for j, at := range parent.X {
		x[j] = s.f * (leader.X[j] - at + plus.X[j] - minus.X[j])
	}
	forced := r.state.Rand.IntN(len(x))
	crossed := func(j int) bool { return j == forced || r.state.Chance(s.cr) }
	if s.rotated {
		r.basis.project(x, crossed)
	}
	for j, at := range parent.X {
		if !s.rotated && !crossed(j) {
			x[j] = 0
		}
		x[j] += at
		// Going halfway to a bound, and not onto it, keeps the members apart.
		if bound := method.Clamp(x[j], r.state.Space.Lower[j], r.state.Space.Upper[j]); bound != x[j] {
			x[j] = (bound + at) / 2
		}
	}
	for _, j := range r.state.Space.Choices { // these have no differences, so they are inherited
		x[j] = parent.X[j]
		if crossed(j) {
			x[j] = [...]float64{leader.X[j], plus.X[j], minus.X[j]}[r.state.Rand.IntN(3)]
		}
	}
	r.settle(x)
	return s
}

// donors draws one of the best members, any member, and a member or an archived one. The last two
// differ from each other and from the parent.
func (r *Run) donors(parent *method.Member) (leader, plus, minus *method.Member) {
	n := len(r.members)
	leader = r.members[r.state.Rand.IntN(max(2, (n*leaderPercent+50)/100))]
	for plus = parent; plus == parent; {
		plus = r.members[r.state.Rand.IntN(n)]
	}
	for minus = parent; minus == parent || minus == plus; {
		if i := r.state.Rand.IntN(n + len(r.archive)); i < n {
			minus = r.members[i]
		} else {
			minus = r.archive[i-n]
		}
	}
	return leader, plus, minus
}

// settle rounds a trial, and now and then changes one of its integers or choices. Where there are no
// reals it goes on changing them, within reason, until the point is not one of those seen.
func (r *Run) settle(x []float64) {
	space := r.state.Space
	if len(space.Discrete) == 0 {
		return
	}
	space.Snap(x)
	if r.state.Chance(discreteMutation) {
		r.mutate(x)
	}
	for tries := 0; tries < noveltyTries && len(space.Discrete) == len(x) && method.Among(x, r.surrogate.History()); tries++ {
		r.mutate(x)
	}
}

// mutate moves one integer by 1, or gives one choice any other value.
func (r *Run) mutate(x []float64) {
	space, rng := r.state.Space, r.state.Rand
	j := space.Discrete[rng.IntN(len(space.Discrete))]
	a := &space.Axes[j]
	value := a.Value(x[j])
	switch {
	case a.Kind == method.Choice:
		value = math.Mod(value+1+float64(rng.IntN(int(a.Max))), a.Size())
	case value == a.Min || value < a.Max && r.state.Chance(0.5):
		value++
	default:
		value--
	}
	x[j] = a.Coordinate(value)
}
