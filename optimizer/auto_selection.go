package optimizer

import (
	"math"
	"slices"
	"sort"
)

// Who enters and who leaves the population of an autoDE.

// ahead is outcome.better, but for violations within the tolerance.
func (r *autoDE) ahead(a, b *member) bool {
	if a.violation <= r.tolerance && b.violation <= r.tolerance && a.value != b.value {
		return a.value < b.value
	}
	return a.better(&b.outcome)
}

// gain is how much better a trial is than its parent: finite, and 0 if it is not.
func (r *autoDE) gain(parent, trial *member) float64 {
	switch {
	case !r.ahead(trial, parent):
		return 0
	case parent.violation > max(trial.violation, r.tolerance):
		return clamp(parent.violation-trial.violation, 1e-300, 1e300)
	}
	return clamp(parent.value-trial.value, 1e-300, 1e300)
}

// contest lets a trial in if it is no worse than its parent, so that a plateau can be crossed.
func (r *autoDE) contest(parent, trial *member) {
	r.idle++
	seat, won := slices.Index(r.members, parent), r.ahead(trial, parent)
	switch {
	case r.greedy && (won || r.ahead(parent, trial)), seat < 0 && won:
		r.admit(trial)
	case seat >= 0 && !r.ahead(parent, trial):
		r.remove(seat)
		r.insert(trial)
		if won {
			r.idle = 0
		}
	}
}

func (r *autoDE) adopt(m *member) {
	r.guide.record(m)
	r.admit(m)
}

// admit lets m in if there is room, or in the place of the worst member if it is better. A copy of
// a member gets in only while the population is too small to breed.
func (r *autoDE) admit(m *member) {
	n := len(r.members)
	if n >= r.targetSize() && !r.ahead(m, r.members[n-1]) || n >= autoLeastMembers && isAmong(m.x, r.members) {
		return
	}
	r.idle = 0
	r.insert(m)
	r.shrink()
}

func (r *autoDE) insert(m *member) {
	i := sort.Search(len(r.members), func(i int) bool { return !r.ahead(r.members[i], m) })
	r.members = slices.Insert(r.members, i, m)
}

func (r *autoDE) remove(i int) {
	r.archive = append(r.archive, r.members[i])
	r.members = slices.Delete(r.members, i, i+1)
	for len(r.archive) > len(r.members)*7/5 {
		drop, last := r.rng.IntN(len(r.archive)), len(r.archive)-1
		r.archive[drop], r.archive = r.archive[last], r.archive[:last]
	}
}

// targetSize falls in a straight line. Many trials of few members would be wasted, so it keeps
// up with the number of candidates out.
func (r *autoDE) targetSize() int {
	size := autoLeastMembers + float64(r.size-autoLeastMembers)*(1-r.progress)
	return int(math.Round(max(size, min(r.sprintWidth()/4, r.mostMembers()))))
}

func (r *autoDE) shrink() {
	for size := r.targetSize(); len(r.members) > size; {
		r.remove(len(r.members) - 1)
	}
}

// tighten lowers the tolerance until only a minority of the members is within it, and to 0 once
// the run is half over.
func (r *autoDE) tighten() {
	violations := make([]float64, len(r.members))
	for i, m := range r.members {
		violations[i] = m.violation
	}
	slices.Sort(violations)
	r.tolerance = min(r.tolerance, violations[len(violations)*3/10])
	if r.progress > 0.5 {
		r.tolerance = 0
	}
	slices.SortStableFunc(r.members, func(a, b *member) int {
		if r.ahead(a, b) {
			return -1
		}
		if r.ahead(b, a) {
			return 1
		}
		return 0
	})
}
