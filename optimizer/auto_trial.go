package optimizer

// screenedTrial fills x with the one of several trials that the model likes best.
func (r *autoDE) screenedTrial(x []float64, parent *member) autoSetting {
	r.basis.refresh(r)
	setting := r.trial(x, parent)
	tries := min(8, r.guide.affordableGuesses())
	if tries < 2 || !r.greedy && r.guide.skill < 0.4 { // a poor model would only cost a marathon its variety
		return setting
	}
	best, other := r.guide.guess(x), make([]float64, len(x))
	for range tries - 1 {
		s := r.trial(other, parent)
		if guess := r.guide.guess(other); r.ahead(&guess, &best) {
			best, setting = guess, s
			copy(x, other)
		}
	}
	return setting
}

// trial fills x by current-to-pbest/1 mutation and binomial crossover:
// parent + F·(leader − parent) + F·(plus − minus), along some of the axes.
func (r *autoDE) trial(x []float64, parent *member) autoSetting {
	s := r.tuner.draw(r.rng, r.basis.directions != nil)
	leader, plus, minus := r.donors(parent)
	for j, at := range parent.x {
		x[j] = s.f * (leader.x[j] - at + plus.x[j] - minus.x[j])
	}
	forced := r.rng.IntN(len(x))
	crossed := func(j int) bool { return j == forced || chance(r.rng, s.cr) }
	if s.rotated {
		r.basis.project(x, crossed)
	}
	for j, at := range parent.x {
		if !s.rotated && !crossed(j) {
			x[j] = 0
		}
		x[j] += at
		// Going halfway to a bound, and not onto it, keeps the members apart.
		if bound := clamp(x[j], r.space.lower[j], r.space.upper[j]); bound != x[j] {
			x[j] = (bound + at) / 2
		}
	}
	for _, j := range r.discrete.choices { // these have no differences, so they are inherited
		x[j] = parent.x[j]
		if crossed(j) {
			x[j] = [...]float64{leader.x[j], plus.x[j], minus.x[j]}[r.rng.IntN(3)]
		}
	}
	r.discrete.settle(x, r.guide.history)
	return s
}

// donors draws one of the best 15% of the members, any member, and a member or an archived one. The last two
// differ from each other and from the parent.
func (r *autoDE) donors(parent *member) (leader, plus, minus *member) {
	n := len(r.members)
	leader = r.members[r.rng.IntN(max(2, (n*15+50)/100))]
	for plus = parent; plus == parent; {
		plus = r.members[r.rng.IntN(n)]
	}
	for minus = parent; minus == parent || minus == plus; {
		if i := r.rng.IntN(n + len(r.archive)); i < n {
			minus = r.members[i]
		} else {
			minus = r.archive[i-n]
		}
	}
	return leader, plus, minus
}
