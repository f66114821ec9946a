package shade

import (
	"math"
	"slices"
	"sort"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// Who enters and who leaves the population of a run.

// ahead is Member.Beats, but for violations within the tolerance.
func (r *Run) ahead(a, b *method.Member) bool {
	if a.Violation <= r.tolerance && b.Violation <= r.tolerance && a.Cost != b.Cost {
		return a.Cost < b.Cost
	}
	return a.Beats(b)
}

// gain is how much better a trial is than its parent: finite, and 0 if it is not.
func (r *Run) gain(parent, trial *method.Member) float64 {
	switch {
	case !r.ahead(trial, parent):
		return 0
	case parent.Violation > max(trial.Violation, r.tolerance):
		return method.Clamp(parent.Violation-trial.Violation, 1e-300, 1e300)
	}
	return method.Clamp(parent.Cost-trial.Cost, 1e-300, 1e300)
}

// contest lets a trial in if it is no worse than its parent, so that a plateau can be crossed.
func (r *Run) contest(parent, trial *method.Member) {
	r.idle++
	seat, won := slices.Index(r.members, parent), r.ahead(trial, parent)
	switch {
	case r.plan.Greedy && (won || r.ahead(parent, trial)), seat < 0 && won:
		r.admit(trial)
	case seat >= 0 && !r.ahead(parent, trial):
		r.remove(seat)
		r.insert(trial)
		if won {
			r.idle = 0
		}
	}
}

// Adopt implements [method.Run].
func (r *Run) Adopt(m *method.Member) {
	r.surrogate.Record(m)
	r.admit(m)
}

// admit lets m in if there is room, or in the place of the worst member if it is better. A copy of
// a member gets in only while the population is too small to breed.
func (r *Run) admit(m *method.Member) {
	n := len(r.members)
	if n >= r.targetSize() && !r.ahead(m, r.members[n-1]) || n >= LeastMembers && method.Among(m.X, r.members) {
		return
	}
	r.idle = 0
	r.insert(m)
	r.shrink()
}

func (r *Run) insert(m *method.Member) {
	i := sort.Search(len(r.members), func(i int) bool { return !r.ahead(r.members[i], m) })
	r.members = slices.Insert(r.members, i, m)
}

func (r *Run) remove(i int) {
	r.archive = append(r.archive, r.members[i])
	r.members = slices.Delete(r.members, i, i+1)
	for len(r.archive) > len(r.members)*archivePercent/100 {
		drop, last := r.state.Rand.IntN(len(r.archive)), len(r.archive)-1
		r.archive[drop], r.archive = r.archive[last], r.archive[:last]
	}
}

// targetSize falls in a straight line. It keeps up with the number of candidates out.
func (r *Run) targetSize() int {
	size := LeastMembers + float64(r.plan.Size-LeastMembers)*(1-r.progress)
	return int(math.Round(max(size, min(r.plan.Width()/trialsOut, float64(MostMembers(r.state.Space.Dimension()))))))
}

func (r *Run) shrink() {
	for size := r.targetSize(); len(r.members) > size; {
		r.remove(len(r.members) - 1)
	}
}

// tighten lowers the tolerance as the run goes.
func (r *Run) tighten() {
	violations := make([]float64, len(r.members))
	for i, m := range r.members {
		violations[i] = m.Violation
	}
	slices.Sort(violations)
	r.tolerance = min(r.tolerance, violations[len(violations)*toleratedPercent/100])
	// Members that have gathered on the edge of the tolerance would never lower it.
	gathered := violations[len(violations)/2] <= gatheredViolations*violations[0]
	if gathered {
		r.tolerance /= 2
	}
	if r.progress > tolerantUntil {
		r.tolerance, r.idle = 0, 0
	}
	slices.SortStableFunc(r.members, func(a, b *method.Member) int {
		if r.ahead(a, b) {
			return -1
		}
		if r.ahead(b, a) {
			return 1
		}
		return 0
	})
}
